"""Saving a figure as a PDF that is reproducible, prints its text rightly, and is quick to show."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.collections import Collection, PathCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.table import Cell
from matplotlib.text import Text
from matplotlib.ticker import AutoLocator

from report.engine.worker.ticks import ticks_kept
from report.errors import UserError

# Matplotlib's Computer Modern has other glyphs in the slots of all the remaining characters.
_IN_COMPUTER_MODERN = re.compile(r"[A-Za-z0-9\s!#%&()*+,./:;=?@\[\]'-]*")
_NO_GLYPH = re.compile(r"Glyph (\d+) .*missing")
_SAVEFIG_SETTINGS = [name for name in mpl.rcParams if name.startswith("savefig.")]
_UNDATED = {"CreationDate": None}
# A panel with more vertices than this becomes a bitmap. A marker or a patch costs as much as ten.
_MOST_VERTICES, _VERTICES_PER_SHAPE = 200_000, 10
_BITMAP_DPI = 300
# Along a wider axis than this, whole numbers give enough ticks, whatever was drawn.
_WIDE = 4
# matplotlib cannot make a bitmap of a very long line unless it draws the line in pieces.
_LONG_LINES: Any = {"agg.path.chunksize": 1000}

logging.getLogger("fontTools").setLevel(logging.ERROR)


def to_pdf(figure: Figure, where: str) -> bytes:
    """Return the figure as a PDF. The same figure always gives the same bytes."""
    for axes in figure.axes:
        _rasterise_if_crowded(axes)
        _tick_whole_numbers(axes)
    _change_fonts(figure)
    pdf, missing = _saved(figure)
    # A formatter's labels have no text until they are drawn.
    while _change_fonts(figure):
        pdf, missing = _saved(figure)
    if missing:
        raise UserError(where, f"The font has no {missing} (U+{ord(missing):04X}). Replace it.")
    return pdf


def _saved(figure: Figure) -> tuple[bytes, str]:
    """The PDF, and the first character for which there was no glyph."""
    stream = io.BytesIO()
    with (
        warnings.catch_warnings(record=True) as caught,
        mpl.rc_context(_LONG_LINES),
        ticks_kept(figure),
    ):
        warnings.filterwarnings("always", _NO_GLYPH.pattern)
        if all(mpl.rcParams[name] == mpl.rcParamsDefault[name] for name in _SAVEFIG_SETTINGS):
            # `savefig` gives the same bytes, but draws the whole figure twice.
            canvas: Any = FigureCanvasPdf(figure)
            canvas.print_pdf(stream, metadata=_UNDATED)
        else:
            figure.savefig(stream, format="pdf", metadata=_UNDATED)
    missing = []
    for each in caught:
        if glyph := _NO_GLYPH.match(str(each.message)):
            missing.append(chr(int(glyph[1])))
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return stream.getvalue(), "".join(missing[:1])


def _tick_whole_numbers(axes: Axes) -> None:
    """Keep automatic x ticks to whole numbers where that suits, so that there is no day 2.5."""
    locator, span = axes.xaxis.get_major_locator(), np.ptp(axes.get_xlim())
    if type(locator) is AutoLocator and span >= 2:
        lines = (line for line in axes.lines if line.get_transform() is axes.transData)
        places = [np.asarray(line.get_xydata())[:, 0] for line in lines]
        places += [
            np.asarray(each.get_offsets())[:, 0]
            for each in axes.collections
            if isinstance(each, PathCollection)
        ]
        places += [
            np.round(bar.get_center()[0], 9) for bar in axes.patches if isinstance(bar, Rectangle)
        ]
        if span > _WIDE or (places and not any(np.any(each % 1 > 0) for each in places)):
            locator.set_params(integer=True)


def _rasterise_if_crowded(axes: Any) -> None:
    """Draw the data as a bitmap if they have too many vertices. Axes and labels stay vectors."""
    data = [*axes.lines, *axes.collections, *axes.patches]
    if sum(map(_vertices, data)) > _MOST_VERTICES:
        for artist in data:
            artist.set_rasterized(True)
        axes.figure.set_dpi(max(axes.figure.dpi, _BITMAP_DPI))
    for inset in axes.child_axes:
        _rasterise_if_crowded(inset)


def _vertices(artist: Any) -> int:
    if isinstance(artist, Line2D):
        has_markers = artist.get_marker() not in ("None", "none", "", " ")
        return len(np.asarray(artist.get_xdata())) * (_VERTICES_PER_SHAPE if has_markers else 1)
    if isinstance(artist, QuadMesh):
        return int(np.size(artist.get_coordinates())) // 2 * _VERTICES_PER_SHAPE
    many = isinstance(artist, Collection)
    paths = artist.get_paths() if many else [artist.get_path()]
    shapes = max(len(paths), np.size(artist.get_offsets()) // 2) if many else 1
    return shapes * _VERTICES_PER_SHAPE + sum(np.size(path.vertices) // 2 for path in paths)


def _change_fonts(figure: Figure) -> bool:
    """Give another font to text that Computer Modern would misprint. True if there was any."""
    misprinted = [texts for texts in _texts(figure) if any(map(_misprinted, texts))]
    for texts in misprinted:
        for text in texts:
            text.set_fontfamily(["STIXGeneral", "DejaVu Sans"])
    return bool(misprinted)


def _texts(artist: Artist) -> Iterator[list[Text]]:
    """Groups of texts that keep to one typeface. Unlike `findobj`, this makes no new ticks."""
    if isinstance(artist, Axis):
        ticks = (*vars(artist).get("majorTicks", ()), *vars(artist).get("minorTicks", ()))
        yield [label for tick in ticks for label in (tick.label1, tick.label2)]
        yield from ([artist.label], [artist.offsetText])
    elif isinstance(artist, Text):
        yield [artist]
    elif isinstance(artist, Cell):
        yield [artist.get_text()]
    else:
        for child in artist.get_children():
            yield from _texts(child)


def _misprinted(text: Text) -> bool:
    outside_formulas = re.sub(r"(?<!\\)\$.*?(?<!\\)\$", "", text.get_text())
    return "cmr10" in text.get_fontfamily() and not _IN_COMPUTER_MODERN.fullmatch(outside_formulas)
