"""The size at which to draw each figure, from the room that TeX's log says it has."""

import re
from collections.abc import Mapping

# In inches: the width of a figure from `figures.panels`, which is meant to fill the line.
_FULL_WIDTH = 160 / 25.4
# A full-width figure is widened to the line only within this ratio, so not on a poster.
_MOST_GROWTH = 1.25
# Scaling by less than this is not noticed.
_TOLERANCE = 0.03
_ROOM = re.compile(
    r"^epiessay: room of ([\d.]+)pt by ([\d.]+)pt for "
    r"\\includegraphics (?:\[width=([\d.]+).*\])?\{figures/(.*)\.pdf\}",
    re.MULTILINE,
)
_PAGE = re.compile(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) \]")
# By figure: the line's width and the greatest height, in inches, and its share of the line.
Rooms = dict[str, tuple[float, float, float | None]]


def rooms(log: str) -> Rooms:
    """The space that the log reports for each figure. If it is placed twice, the first counts."""
    return {
        name: (float(line) / 72.27, float(height) / 72.27, float(share) if share else None)
        for line, height, share, name in reversed(_ROOM.findall(log))
    }


def sizes(rooms: Rooms, figures: Mapping[str, bytes]) -> dict[str, tuple[float, float]]:
    """The width and the height, in inches, of each figure that TeX would otherwise scale."""
    wanted = {}
    for name, (line, tallest, share) in rooms.items():
        if not (page := _PAGE.search(figures.get(name, b""))):
            continue
        own_width, own_height = (float(points) / 72 for points in page.groups())
        fills_the_line = abs(own_width - _FULL_WIDTH) < 0.01 and line < _MOST_GROWTH * own_width
        width = share * line if share else line if fills_the_line else min(line, own_width)
        # Labels do not shrink, so a narrowed figure keeps its height, but at most its width.
        height = min(tallest, max(own_height * width / own_width, min(own_height, width)))
        if max(abs(width / own_width - 1), abs(height / own_height - 1)) > _TOLERANCE:
            wanted[name] = round(width, 3), round(height, 3)
    return wanted
