"""Drawing a figure again at the size that the page has room for, with its labels unchanged."""

import warnings
from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text

from report.engine.worker.pdf import to_pdf

_GROWTH = 1.15
# In points. A label's box is a little taller than its letters, but neighbours need a space between.
_MARGIN = 1


def resized(copy: Callable[[], Figure], width: float, height: float, where: str) -> bytes | None:
    """The PDF at this size in inches. `copy` gives the figure as the study left it.

    If labels would collide or be cut off, it is drawn at the least size at which they do not, and
    TeX shrinks that. None means that the study's own drawing is as good.
    """
    own_width, own_height = copy().get_size_inches()
    usual: int | None = None
    while True:
        figure = copy()
        figure.set_size_inches(width, height)
        if not figure.get_layout_engine():
            figure.set_layout_engine("tight")
        pdf, clashes = _drawn(figure, where)
        if clashes and usual is None:
            usual = _drawn(copy(), where)[1]
        if clashes <= (usual or 0):
            return pdf
        width, height = width * _GROWTH, height * _GROWTH
        if width >= own_width and height >= own_height:
            return None


def _drawn(figure: Figure, where: str) -> tuple[bytes, int]:
    """The PDF, and how many labels overlap or leave the figure. A failed layout counts as one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pdf = to_pdf(figure, where)
    margin = _MARGIN * figure.dpi / 72
    boxes = [label.get_window_extent().padded(margin, -margin) for label in _labels(figure)]
    page = figure.bbox.padded(2 * margin)
    outside = [box for box in boxes if page.count_contains(box.corners()) < 4]
    corners = np.reshape([box.extents for box in boxes], (-1, 2, 2))
    begins_before = (corners[:, None, 0] < corners[None, :, 1]).all(axis=2)
    overlaps = int(np.triu(begins_before & begins_before.T, 1).sum())
    return pdf, overlaps + len(outside) + any("layout" in str(each.message) for each in caught)


def _labels(figure: Figure) -> list[Text]:
    """The texts that are drawn. An axis also holds ticks that lie beyond its ends."""
    unused: set[Text] = set()
    for axes in figure.axes:
        for axis in axes.xaxis, axes.yaxis:
            low, high = sorted(axis.get_view_interval())
            unused.update(axis.findobj(Text))
            if axes.axison and axis.get_visible():
                ticks = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
                unused -= {axis.label, *(text for t in ticks for text in (t.label1, t.label2))}
    texts = dict.fromkeys(figure.findobj(Text))
    return [text for text in texts if text.get_visible() and text.get_text() and text not in unused]
