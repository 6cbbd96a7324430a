"""Pictures without their metadata, such as who took a photograph and where. No pixel changes."""

import base64
import io
import re
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from typing import Any

_PNG, _JPEG, _JPEG_2000 = b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff", b"\0\0\0\x0cjP  "
# The parts that give a picture's pixels, colours and resolution.
_PNG_KEPT = b"IHDR PLTE IDAT IEND tRNS gAMA cHRM sRGB iCCP sBIT pHYs".split()
_JPEG_2000_KEPT = (b"jP  ", b"ftyp", b"rreq", b"jp2h", b"jpch", b"jplh", b"jp2c")
_JPEG_KEPT = (b"JFIF\0", b"ICC_PROFILE\0", b"Adobe")
_EXIF_RESOLUTION = (282, 283, 296)
_JPEG_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
_JPEG_END, _JPEG_APP0 = b"\xff\xd9", b"\xff\xe0"
# The keys that draw a PDF's page, and those that attach something else to any object on it.
_PAGE_KEPT = re.compile(r"/(Type|\w+Box|Rotate|UserUnit|Resources|Contents|Group)")
_ATTACHED = re.compile(r"/(Metadata|PieceInfo|PTEX\..*|AF|OPI|Ref|Alternates|Measure|PtData)")
# The only text in a dictionary that drawing needs says which characters a font has.
_TEXT_KEPT = ("/Registry", "/Ordering", "/CharSet")
# A JPEG among a page's drawing commands, as it is or in ASCII85.
_INLINE_JPEG = re.compile(rb"(?s)(?<=\bID\s)(?:\xff\xd8\xff.*?(?=\sEI\s)|\s*(s4IA.*?~>))")


class UnreadablePdf(Exception):
    """The PDF cannot be parsed to remove its metadata, so it is not safe to pass on."""


def stripped(content: bytes) -> bytes:
    """A PNG, JPEG, JPEG 2000 or PDF without its metadata. Any other file is returned as it is."""
    if content.startswith(_PNG):
        return b"".join([_PNG, *_chunks(content.removeprefix(_PNG), _PNG_KEPT, uncounted=12)])
    if content.startswith(_JPEG):
        return b"".join([content[:2], *_jpeg_segments(content)])
    if content.startswith(_JPEG_2000):
        return b"".join(_chunks(content, _JPEG_2000_KEPT))
    return _pdf_pages(content) if b"%PDF-" in content[:1024] and b"endobj" in content else content


def _chunks(content: bytes, kept: Collection[bytes], uncounted: int = 0) -> Iterator[bytes]:
    """The chunks whose kind is `kept`. Each begins with its length and its kind.

    A length of 0 or 1 runs to the file's end. A PNG's length omits 12 `uncounted` bytes.
    """
    start = 0
    while kind := content[start + 4 : start + 8]:
        length = uncounted + int.from_bytes(content[start : start + 4])
        end = start + length if length > 1 else len(content)
        if kind in kept:
            yield content[start:end]
        start = end


def _jpeg_segments(jpeg: bytes) -> Iterator[bytes]:
    """A JPEG's pixels and the segments (marker, length and data) that are needed to draw them.

    What follows the end is left out, since a phone puts more pictures or a video there.
    """
    end = 2
    while (marker := _JPEG_MARKER.search(jpeg, end)) and marker[0] != _JPEG_END:
        start = marker.start()
        yield jpeg[end:start]
        end = start + 2 + int.from_bytes(jpeg[start + 2 : start + 4])
        data = jpeg[start + 4 : end]
        if marker[0] < _JPEG_APP0 or data.startswith(_JPEG_KEPT):
            yield jpeg[start:end]
        elif data.startswith(b"Exif\0"):
            exif = _resolution_alone(data)
            yield marker[0] + (len(exif) + 2).to_bytes(2) + exif
    yield jpeg[end : marker.end() if marker else None]


def _resolution_alone(data: bytes) -> bytes:
    """EXIF data with only the resolution, from which TeX takes a photograph's natural size."""
    from PIL import Image

    whole, kept = Image.Exif(), Image.Exif()
    with suppress(SyntaxError):  # Pillow's error for damaged EXIF.
        whole.load(data)
        kept.update({tag: whole[tag] for tag in _EXIF_RESOLUTION if tag in whole})
    return kept.tobytes()


def _pdf_pages(pdf: bytes) -> bytes:
    """A new file that holds only what the pages draw. PDFium first repairs and decrypts it."""
    import pypdf
    import pypdfium2

    writer, seen = pypdf.PdfWriter(), set[int]()
    try:
        with closing(pypdfium2.PdfDocument(pdf)) as document:
            document.save(repaired := io.BytesIO(), flags=pypdfium2.raw.FPDF_REMOVE_SECURITY)
        for page in pypdf.PdfReader(repaired).pages:
            for key in [key for key in page if not _PAGE_KEPT.fullmatch(key)]:
                del page[key]
            _strip_object(page, seen)
            writer.add_page(page)
    except (pypdfium2.PdfiumError, pypdf.errors.PyPdfError, NotImplementedError) as error:
        raise UnreadablePdf(error) from None
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def _strip_object(reference: Any, seen: set[int]) -> None:
    """Strip an object of a PDF, and all that it holds, such as a figure within the figure."""
    from pypdf import generic

    node = reference.get_object()
    if not isinstance(node, dict | list) or id(node) in seen:
        return
    seen.add(id(node))
    for key in list(node) if isinstance(node, dict) else ():
        if _ATTACHED.fullmatch(key):
            del node[key]
        elif isinstance(node[key], generic.TextStringObject | bytes) and key not in _TEXT_KEPT:
            node[key] = generic.TextStringObject("")
    if isinstance(node, generic.StreamObject):
        _strip_stream(node)
    for inner in node.values() if isinstance(node, dict) else node:
        _strip_object(inner, seen)


def _strip_stream(stream: Any) -> None:
    """Strip any JPEG in a stream. A PDF embeds the whole file, perhaps compressed again."""
    from pypdf import generic

    kind = _last(stream, "/Filter")
    if kind in ("/DCTDecode", "/JPXDecode"):
        data, options = stripped(stream.get_data()), _last(stream, "/DecodeParms")
    elif _last(stream, "/Subtype") != "/Image" and b"/DCT" in stream.get_data():
        data, kind, options = _INLINE_JPEG.sub(_stripped_inline, stream.get_data()), None, None
    else:
        return
    generic.StreamObject.set_data(stream, data)
    for key, value in ("/Filter", kind), ("/DecodeParms", options):
        stream.pop(key, None)
        if value:
            stream[generic.NameObject(key)] = value


def _last(stream: Any, key: str) -> Any:
    """A stream's value for `key`, or the last if it has a list, as it may of filters."""
    value = stream.get(key) and stream[key]
    return value[-1] if value and isinstance(value, list) else value


def _stripped_inline(jpeg: re.Match[bytes]) -> bytes:
    if not jpeg[1]:
        return stripped(jpeg[0])
    return base64.a85encode(stripped(base64.a85decode(jpeg[1], adobe=True))) + b"~>"
