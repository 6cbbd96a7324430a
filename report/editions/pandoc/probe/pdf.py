"""The text of the PDF in the order in which TeX set it, and pictures of parts of its pages."""

import io
import math
import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby, takewhile
from typing import Any, NamedTuple

import pypdfium2

from report.base import files
from report.editions.pandoc.check.text import ANY, BREAK, DOWN, ICON, LARGE, PICTURE, RULE, UP, Text
from report.editions.pandoc.probe import objects
from report.editions.pandoc.probe.objects import Words, bounds
from report.editions.pandoc.probe.page_cache import Pages

# TeX's math extension and symbol fonts store signs at the codes of letters and digits.
_EXTENSION_FONT = re.compile(r"(?i)ex(?:tension)?(?:\d|$|-|[as]$)|largesymbols|esint")
_SYMBOL_FONT = re.compile(r"(?i)sy(?:mbols?)?(?:\d|$|-|[bcs]$)")
_LARGE_SIGNS = {
    place: sign
    for places, sign in {"PX∑": "∑", "QY∏": "∏", "RZHI∫": "∫", "bcd": "^", "efg": "~"}.items()
    for place in places
}
_UNIDENTIFIED = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd]")
_LETTER = re.compile(f"[\\w{PICTURE}{ICON}]")
# As fractions of the font size: the least baseline shift that counts, and that makes a new line.
_LEAST_SHIFT, _LEAST_LINE = 0.08, 0.85
# In points. `probe.tex` draws its marks further left than `_MARKS_BEYOND`.
_LARGEST_ICON, _NEAR, _MARGIN, _MARKS_BEYOND = 30, 9, 1.5, -8000
_DOTS_AN_INCH = 300


class Fragment(NamedTuple):
    """The text of the object at `position` on a `page`. `footnotes` is true if it is in one."""

    text: str
    page: int
    position: int
    footnotes: bool = False


class Printed:
    """The `text` of a PDF's first `count` pages, which are the document without the snippets.

    `optional` is the text that only pages need, such as running heads and lists of contents.
    """

    def __init__(self, pages: Pages, count: int) -> None:
        self._pdf, self._fragments = pages.pdf, list[Fragment]()
        optional, depth = [], 0
        for number, texts in pages.read(_texts, range(count), list[tuple[str, str]]).items():
            in_body, footnotes = ("", "Body") not in texts, False
            self._fragments.append(Fragment(BREAK, number, -1))
            for position, (text, mark) in enumerate(texts):
                if mark:
                    in_body = {"Body": True, "EndBody": False}.get(mark, in_body)
                    depth += {"Optional": 1, "EndOptional": -1}.get(mark, 0)
                    footnotes |= mark == "Footnotes"
                if not in_body or depth > 0:
                    optional.append(text)
                elif text or mark:
                    self._fragments.append(Fragment(text or BREAK, number, position, footnotes))
        self._fragments.append(Fragment(BREAK, count - 1, -1))
        self.text = Text((each.text, number) for number, each in enumerate(self._fragments))
        self.optional = Text([("".join(optional), 0)])

    def fragment(self, letter: int) -> Fragment:
        return self._fragments[self.text.owner(letter)]

    def pictures(self, first: int, last: int) -> Iterator[bytes]:
        """A PNG of the letters from `first` to `last`, for each page and column that shows them."""
        fragments = self._fragments[self.text.owner(first) : self.text.owner(last) + 1]
        with pypdfium2.PdfDocument(self._pdf) as document:
            for number, own in groupby(fragments, lambda each: each.page):
                worded = [each.position for each in own if _LETTER.search(each.text)]
                on_page = (each for each in self._fragments if each.page == number)
                signs = {each.position for each in on_page if not _LETTER.search(each.text)}
                if worded:
                    yield from _cropped(document[number], worded[0], worded[-1], signs)


def drawing(page: Any) -> tuple[str, str]:
    """Return the text on a drawing's page, and a digest of its pixels."""
    text, pixels = "".join(text for text, _ in _texts(page)), page.render(scale=2)
    return text, files.digest(bytes(pixels.buffer), str(pixels.width))


def _texts(page: Any) -> list[tuple[str, str]]:
    """Return (text, mark) for each object on a page. At most one of the two is not empty."""
    texts, last = [], None
    for item, words in objects.objects(page):
        mark = ""
        if words and _EXTENSION_FONT.search(words.font):
            text = LARGE + "".join(_LARGE_SIGNS.get(each, "") for each in words.text)
        elif words:
            text = (_baseline_move(*last, words) if last else BREAK) + _identified(
                words.text, words.font
            )
            last = item, words
        elif objects.is_picture(item):
            left, bottom, right, top = bounds(item)
            small = min(right - left, top - bottom) < _LARGEST_ICON
            text = BREAK + (ICON if small else PICTURE) + BREAK
        else:
            text = "" if (mark := objects.mark(item)) else RULE
        texts.append((text, mark))
    return texts


def _baseline_move(last_item: Any, last: Words, here: Words) -> str:
    if abs(last.up - here.up) > _LEAST_SHIFT:
        return BREAK
    size = max(here.size, last.size, 1)
    rise = here.rise(last) / size
    if abs(rise) < _LEAST_SHIFT:
        return ""
    # A line that begins with a raised mark is less than a whole line lower, but further left.
    if abs(rise) > _LEAST_LINE or (
        here.up == 1j and here.origin.real < bounds(last_item)[2] - size
    ):
        return BREAK
    return UP if rise > 0 else DOWN


@cache
def _identified(text: str, font: str) -> str:
    if _SYMBOL_FONT.search(font):
        text = re.sub("[0-9a-z¡-¦¨-«®À-Ö]", "\ufffd", text)
    return re.sub("[⎛-⎳]", LARGE, _UNIDENTIFIED.sub(ANY, text))


def _cropped(page: Any, first: int, last: int, signs: set[int]) -> list[bytes]:
    page.set_rotation(0)
    items = list(page.get_objects(max_depth=1))
    matrix = items[first].get_matrix()
    turns = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2))
    (width, height), made = page.get_size(), []
    for left, bottom, right, top in _boxes([each.raw for each in items], first, last, signs):
        if right < 0:
            return []
        cuts = [max(side - _MARGIN, 0) for side in (left, bottom, width - right, height - top)]
        image = page.render(_DOTS_AN_INCH / 72, crop=cuts).to_pil().rotate(-90 * turns, expand=True)
        image.save(stream := io.BytesIO(), "png", dpi=(_DOTS_AN_INCH,) * 2)
        made.append(stream.getvalue())
    return made


def _boxes(items: list[Any], first: int, last: int, signs: set[int]) -> list[list[float]]:
    """The boxes round items `first` to `last`, one a column, with nearby `signs` and rules."""
    boxes: list[list[float]] = []
    for box in (box for box in map(bounds, items[first : last + 1]) if box[0] > _MARKS_BEYOND):
        if not boxes or (box[0] > boxes[-1][2] and box[1] > boxes[-1][3] + 3 * _NEAR):
            boxes.append(box)
        boxes[-1] = _joined(boxes[-1], box)
    for end, others in ((0, range(first - 1, -1, -1)), (-1, range(last + 1, len(items)))):
        words = boxes[end]
        for position in takewhile(signs.__contains__, others):
            left, bottom, _, top = box = bounds(items[position])
            close = words[1] - _NEAR < bottom and top < words[3] + _NEAR
            beside = bottom < words[3] and top > words[1]
            if left > _MARKS_BEYOND and (close if objects.is_path(items[position]) else beside):
                boxes[end] = _joined(boxes[end], box)
    return boxes


def _joined(one: list[float], other: list[float]) -> list[float]:
    return [*map(min, one[:2], other[:2]), *map(max, one[2:], other[2:])]
