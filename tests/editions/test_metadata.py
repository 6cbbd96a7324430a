"""Nothing private stays anywhere inside a PDF picture. ZQZQ marks what must go."""

import base64
import io
import zlib

import pypdf
import pytest
from PIL import ExifTags, Image

from report.editions import metadata
from report.editions.latex import pages

IMAGE = b"/Subtype/Image/Width 40/Height 30/BitsPerComponent 8/ColorSpace/DeviceGray"
INLINE = b"BI /W 40/H 30/BPC 8/CS/G/F%b ID %b\nEI "


def photo(kind="jpeg"):
    exif = Image.Exif()
    exif[ExifTags.Base.Artist] = "ZQZQ"
    Image.linear_gradient("L").resize((40, 30)).save(stream := io.BytesIO(), kind, exif=exif)
    return stream.getvalue() + b"\0\0\0\x0cxml ZQZQ" * (kind == "jpeg2000")


def stream(entries, data):
    return b"<<%b/Length %d>>stream\n%b\nendstream" % (entries, len(data), data)


def figure(*objects, drawing=b"/X Do", page=b""):
    """A page that draws object 5, the first of `objects`."""
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1/MediaBox[0 0 40 30]>>",
        b"<</Type/Page/Parent 2 0 R/Contents 4 0 R/Resources<</XObject<</X 5 0 R>>>>%b>>" % page,
        stream(b"/Filter/FlateDecode", zlib.compress(b"40 0 0 30 0 0 cm " + drawing)),
        *objects,
    ]
    body = b"".join(b"%d 0 obj\n%b\nendobj\n" % each for each in enumerate(objects, 1))
    return b"%PDF-1.5\n" + body + b"trailer<</Root 1 0 R>>\n%%EOF\n"


def all_that_it_holds(pdf):
    reader = pypdf.PdfReader(io.BytesIO(pdf))
    objects = [reader.get_object(number) for number in reader.xref[0]]
    data = b"".join(each.get_data() for each in objects if hasattr(each, "get_data"))
    if b"s4IA" in data:
        data += base64.a85decode(data[data.index(b"s4IA") : data.index(b"~>")])
    return data + repr(objects).encode()


JPEG = stream(IMAGE + b"/Filter/DCTDecode", photo())
XMP = stream(b"/Filter/FlateDecode", zlib.compress(b"<creator>ZQZQ</creator>"))
FORM = b"/Subtype/Form/BBox[0 0 1 1]/Resources<</XObject<</Y 6 0 R>>>>"
FIGURES = {
    "photograph": figure(JPEG),
    "after other bytes": b"\n\n" + figure(JPEG),
    "compressed again": figure(
        stream(IMAGE + b"/Filter[/FlateDecode/DCTDecode]", zlib.compress(photo()))
    ),
    "JPEG 2000": figure(stream(IMAGE + b"/Filter/JPXDecode", photo("jpeg2000"))),
    "inline": figure(drawing=INLINE % (b"/DCT", photo())),
    "inline in ASCII85": figure(
        drawing=INLINE % (b"[/A85/DCT]", base64.a85encode(photo(), wrapcol=60) + b"~>")
    ),
    "figure in a figure": figure(
        stream(FORM + b"/PTEX.FileName(ZQZQ)/Metadata 7 0 R/Own<</By(ZQZQ)>>", b"/Y Do"), JPEG, XMP
    ),
    "the editor's own copy": figure(
        JPEG, XMP, page=b"/PieceInfo<</Editor<</Private 6 0 R>>>>/Thumb 6 0 R/Own 6 0 R"
    ),
}


@pytest.mark.parametrize("pdf", FIGURES.values(), ids=FIGURES)
def test_a_pdf_keeps_its_picture_and_nothing_else(pdf):
    stripped = metadata.stripped(pdf)
    assert b"ZQZQ" not in stripped + all_that_it_holds(stripped)
    assert pages.look_alike(pdf, stripped)
    assert not pages.look_alike(figure(drawing=b""), stripped)


def test_a_pdf_that_cannot_be_read_is_not_passed_on():
    with pytest.raises(metadata.UnreadablePdf):
        metadata.stripped(b"%PDF-1.5\n1 0 obj (ZQZQ) endobj")
