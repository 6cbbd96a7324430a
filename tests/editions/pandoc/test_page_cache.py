"""A page is read again if anything that it uses has changed, and otherwise not."""

import zlib

import pytest

from report.base.cache import Cache
from report.editions.pandoc.probe.page_cache import Pages


def pdf(words="one", font="Times-Roman", first=1, listed=1, selected=1, index="xref\n"):
    """Two pages with a font each, whose objects are numbered from `first`."""
    root, tree, *pages = range(first, first + 8)
    objects = [
        f"<< /Type /Catalog /Pages {tree} 0 R >>",
        f"<< /Type /Pages /Count 2 /Kids [{pages[3]} 0 R {pages[0]} 0 R] /MediaBox [0 0 99 99] >>",
    ]
    for page, text, name in (pages[0], "two", "Courier"), (pages[3], words, font):
        uses = f"/Contents {page + 1} 0 R /Resources << /Font << /F{listed} {page + 2} 0 R >> >>"
        drawing = zlib.compress(f"BT /F{selected} 9 Tf 9 9 Td ({text}) Tj ET".encode())
        objects += [
            f"<< /Type /Page /Parent {tree} 0 R {uses} >>",
            f"<< /Length {len(drawing)} /Filter /FlateDecode >>\n"
            f"stream\n{drawing.decode('latin-1')}\nendstream",
            f"<< /Type /Font /Subtype /Type1 /BaseFont /{name} >>",
        ]
    body, lines = "%PDF-1.4\n", "0000000000 65535 f \n" * first
    for number, each in enumerate(objects, first):
        lines += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{each}\nendobj\n"
    trailer = f"trailer\n<< /Size {first + 8} /Root {root} 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    return f"{body}{index}0 {first + 8}\n{lines}{trailer}".encode("latin-1")


@pytest.mark.parametrize(
    ("change", "read_again"),
    [
        ({}, []),
        ({"first": 7}, []),
        ({"listed": 5, "selected": 5}, []),
        ({"listed": 5}, ["one", "two"]),
        ({"words": "six"}, ["six"]),
        ({"font": "Helvetica"}, ["one"]),
        ({"index": "xref \n"}, ["one", "two"]),
    ],
)
def test_only_a_page_that_may_differ_is_read_again(tmp_path, change, read_again):
    def text(page):
        read.append(page.get_textpage().get_text_bounded())
        return read[-1]

    read = []
    Pages(pdf(), Cache(tmp_path)).read(text, range(2), str)
    read.clear()
    found = Pages(pdf(**change), Cache(tmp_path)).read(text, range(2), str)
    assert (found, read) == ({0: change.get("words", "one"), 1: "two"}, read_again)
