"""What the page's file holds beyond the words on the screen."""

import base64
import csv
import io
import re
from urllib.request import urlopen

import pytest
from PIL import ExifTags, Image, PngImagePlugin


def saved(published):
    [content] = re.findall(r'text/csv[^,"]*base64,([^"]+)', published.content.decode())
    return list(csv.reader(base64.b64decode(content).decode("utf-8-sig").splitlines()))


def test_a_saved_table_keeps_the_meaning_of_its_cells(convert):
    cells = {
        r"45\textsuperscript{1}": "45¹",
        r"$10^5$": "10⁵",
        r"$2^{0.5}$": "2^(0.5)",
        r"$1\frac{1}{2}$": "1½",
        r"$2\frac{5}{12}$": "2 5⁄12",
        r"$\frac{\beta I}{N^2}$": "(βI)⁄(N²)",
        r"$\sqrt{x_1 + 2}$": "√(x₁+2)",
        r"Section~\ref{one}": "Section 1",
        r"$-0.50$": "-0.50",
        r"\phantom{-}3": "3",
        r"\VAR{0.0000669 | power}": "6.7×10⁻⁵",
        r"\VAR{x | interval}": "2.0 (1.0–3.0)",
    }
    rows = "".join(f"a & {latex} \\\\\n" for latex in cells)
    chapter = rf"\section{{One}}\label{{one}}\begin{{tabular}}{{ll}}{rows}\end{{tabular}}"
    table = saved(convert(chapter, x={"median": 2.04, "low": 1.0, "high": 3.0}))
    assert [row[1] for row in table] == list(cells.values())


def test_no_key_reaches_the_page_by_way_of_a_label_or_a_phantom(convert):
    chapter = r"""\BLOCK{for name, age in s.people.items()}
\section{Patient \VAR{loop.index}}\label{\VAR{name}} Aged \VAR{age | sig(1)}\phantom{\VAR{age}},
as in Section~\ref{\VAR{name}}, and $\VAR{s.people[name] | sig(1)}$.
\BLOCK{endfor}"""
    page = convert(chapter, s={"people": {"Quux": 8137}}).content.decode()
    page = re.sub(r"base64,[^)]*", "", page)
    assert not re.search("Quux|8137|people", page)
    assert 'From the analysis in <a href="#1-patient-1">“1 Patient 1”</a>.' in page


@pytest.mark.parametrize("asked", [True, False])
def test_full_values_are_published_only_if_the_settings_ask(blank, pandoc, asked):
    blank.write(r"\BLOCK{study s}rate = 0.12345\BLOCK{endstudy}\VAR{s.rate | sig(1)}")
    settings = f"format = 1\n[essay]\npublish_full_values = {str(asked).lower()}\n"
    (blank.root / "essay.toml").write_text(settings)
    blank.build("--to", "html")
    assert ("0.12345" in (blank.root / "essay.html").read_text()) == asked


@pytest.mark.parametrize("kind", ["png", "jpeg", "pdf"])
def test_a_picture_gives_away_neither_its_notes_nor_its_name(author, convert, kind):
    notes, exif = PngImagePlugin.PngInfo(), Image.Exif()
    notes.add_text("Author", "Quux")
    exif[ExifTags.Base.Artist] = "Quux"
    options = {"pnginfo": notes, "exif": exif, "comment": "Quux", "title": "Quux"}
    Image.new("RGB", (40, 30), "red").save(stream := io.BytesIO(), kind, **options)
    author.save(f"Quux.{kind}", stream.getvalue())
    page = convert(rf"\includegraphics{{Quux.{kind}}}").content
    [address] = re.findall(rb'<img [^>]*src="([^"]*)"', page)
    assert b"Quux" not in page + urlopen(address.decode()).read()


def test_a_photograph_inside_a_drawing_loses_its_notes(author, convert):
    exif = Image.Exif()
    exif[ExifTags.Base.Artist] = "Quux"
    Image.new("RGB", (40, 30), "red").save(stream := io.BytesIO(), "jpeg", exif=exif)
    author.save("ward.jpeg", stream.getvalue())
    page = convert(r"\begin{picture}(40,30)\put(0,0){\includegraphics{ward.jpeg}}\end{picture}")
    [photograph] = re.findall(rb"image/jpeg;base64,([^']*)", page.content)
    assert b"Quux" not in base64.b64decode(photograph)
    assert Image.open(io.BytesIO(base64.b64decode(photograph))).size == (40, 30)
