"""The objects on a page of a PDF, in the order in which TeX set them.

PDFium's own text of a page will not do, since it sorts a formula from left to right.
"""

import ctypes
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from pypdfium2 import raw

# A bitmap font has no names for its glyphs, so these codes are read as in LaTeX's T1 encoding.
_T1 = {0x15: "–", 0x16: "—", 0x1B: "ff", 0x1C: "fi", 0x1D: "fl", 0x1E: "ffi", 0x1F: "ffl"}
# PDFium has its own characters for a hyphen at the end of a line.
_HYPHENS = dict.fromkeys((0x02, 0xFFFE, 0xAD), "-")


class Words(NamedTuple):
    """A text object: where it starts, which direction is up for it, and the size of its type."""

    text: str
    font: str
    origin: complex
    up: complex
    size: float

    def rise(self, other: "Words") -> float:
        """How far this is above the baseline of another, in points."""
        return ((self.origin - other.origin) * self.up.conjugate()).real


def objects(page: Any) -> Iterator[tuple[Any, Words | None]]:
    """PDFium's handle of each object, with its words if it is text."""
    characters = page.get_textpage()
    buffer, name = (ctypes.c_ushort * 16384)(), ctypes.create_string_buffer(128)
    matrix, size = raw.FS_MATRIX(), ctypes.c_float()
    for position in range(raw.FPDFPage_CountObjects(page.raw)):
        item = raw.FPDFPage_GetObject(page.raw, position)
        if not raw.FPDFTextObj_GetFontSize(item, size):
            yield item, None
            continue
        filled = raw.FPDFTextObj_GetText(item, characters.raw, buffer, ctypes.sizeof(buffer))
        text = _decoded(buffer, filled).translate(_HYPHENS)
        raw.FPDFFont_GetBaseFontName(raw.FPDFTextObj_GetFont(item), name, len(name))
        if not (font := name.value.decode("latin-1")):
            text = re.sub("[^\x00-\x7f]", "\ufffd", text).translate(_T1)
        raw.FPDFPageObj_GetMatrix(item, matrix)
        scale = math.hypot(matrix.c, matrix.d) or 1
        origin, up = complex(matrix.e, matrix.f), complex(matrix.c, matrix.d) / scale
        yield item, Words(text, font, origin, up, size.value * scale)


def is_picture(item: Any) -> bool:
    return raw.FPDFPageObj_GetType(item) in (raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM)


def is_path(item: Any) -> bool:
    return bool(raw.FPDFPageObj_GetType(item) == raw.FPDF_PAGEOBJ_PATH)


def mark(item: Any) -> str:
    """The name of the mark that `probe.tex` drew as this object, or "" if it is not a mark."""
    if not (is_path(item) and (count := raw.FPDFPageObj_CountMarks(item))):
        return ""
    buffer, length = (ctypes.c_ushort * 32)(), ctypes.c_ulong()
    raw.FPDFPageObjMark_GetName(raw.FPDFPageObj_GetMark(item, count - 1), buffer, 64, length)
    return _decoded(buffer, length.value)


def bounds(item: Any) -> list[float]:
    """Left, bottom, right and top."""
    sides = [ctypes.c_float() for _ in range(4)]
    raw.FPDFPageObj_GetBounds(item, *sides)
    return [side.value for side in sides]


def address(page: Any, item: Any) -> str:
    """The URL of the link at the middle of an object, or "" if there is none."""
    left, bottom, right, top = bounds(item)
    link = raw.FPDFLink_GetLinkAtPoint(page.raw, (left + right) / 2, (bottom + top) / 2)
    if not (link and (action := raw.FPDFLink_GetAction(link))):
        return ""
    buffer = ctypes.create_string_buffer(4096)
    raw.FPDFAction_GetURIPath(page.pdf.raw, action, buffer, len(buffer))
    return buffer.value.decode(errors="replace")


def font_flags(item: Any) -> int:
    return int(raw.FPDFFont_GetFlags(raw.FPDFTextObj_GetFont(item)))


def _decoded(buffer: Any, length: int) -> str:
    """Decode PDFium's UTF-16. Its `length` is in bytes, and includes a two-byte terminator."""
    return bytes(memoryview(buffer).cast("B")[: max(length - 2, 0)]).decode("utf-16-le", "replace")
