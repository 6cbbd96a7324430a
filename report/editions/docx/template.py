"""The reference document, from which pandoc takes the styles, the page and its footer."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from report.base import archives
from report.editions.docx.markup import W
from report.errors import UserError

FILE = "reference.docx"
_OURS = Path(__file__).with_name("reference")
_STYLES, _DOCUMENT = "word/styles.xml", "word/document.xml"


@dataclass(frozen=True)
class Template:
    """A reference document, and the size of a column of its text in twentieths of a point."""

    content: bytes
    width: int
    height: int


def load(root: Path, folder: str) -> Template:
    """The author's `reference.docx` with any of our styles that it lacks, or else ours."""
    ours = {
        f"word/{'_rels/' * (path.suffix == '.rels')}{path.name}": path.read_bytes()
        for path in sorted(_OURS.iterdir())
    }
    path = root / folder / FILE
    if not path.is_file():
        return Template(archives.packed(ours), *_text_area(ours[_DOCUMENT]))
    try:
        parts = archives.unpacked(path.read_bytes())
        parts[_STYLES] = _with_missing(parts[_STYLES].decode(), ours[_STYLES].decode()).encode()
        size = _text_area(parts[_DOCUMENT]) or _text_area(ours[_DOCUMENT])
    except (UserError, KeyError, ValueError, ElementTree.ParseError):
        advice = "Open it in Word or LibreOffice, and save it as a Word document (.docx)."
        raise UserError(f"{folder}/{FILE}", "This is not a Word file.", "", advice) from None
    # Pandoc would copy every picture. Only those of the header and footer are shown.
    links = b"".join(
        xml for name, xml in parts.items() if re.search(r"(header|footer).*rels$", name)
    )
    used = {
        name: content
        for name, content in parts.items()
        if "/media/" not in name or name.removeprefix("word/").encode() in links
    }
    return Template(archives.packed(used), *size)


def _with_missing(theirs: str, ours: str) -> str:
    """Add the styles of ours that theirs lacks. Ours are based on Normal, so take its font."""
    styles = ElementTree.fromstring(theirs.encode()).findall(f"{W}style")
    names = {
        each.get(f"{W}val", "").lower() for style in styles for each in style.findall(f"{W}name")
    }
    taken = {style.get(f"{W}styleId") for style in styles}
    pattern = r'(?s)<w:style [^>]*w:styleId="(\w+)".*?<w:name w:val="(.*?)".*?</w:style>'
    missing = []
    for at in re.finditer(pattern, ours):
        style, identifier, name = at[0].replace(' w:default="1"', ""), at[1], at[2]
        if identifier in taken:
            continue
        if name.lower() not in names:
            missing.append(style)
        elif "character" in style:
            # We refer to a character style by its identifier, so it is added under a second name.
            missing.append(style.replace(f'"{name}"/>', f'"{name} 2"/>', 1))
    return theirs.replace("</w:styles>", "".join(missing) + "</w:styles>")


def _text_area(document: bytes) -> tuple[int, ...]:
    """The width and height of a column of text, or () if the document gives no page size."""
    section = ElementTree.fromstring(document).find(f"{W}body/{W}sectPr")
    given = {
        (part.tag.removeprefix(W), name.removeprefix(W)): abs(int(value))
        for part in ([] if section is None else section)
        for name, value in part.attrib.items()
        if value.lstrip("-").isdigit()
    }
    if ("pgSz", "w") not in given:
        return ()
    left, right, top, bottom = (
        given.get(("pgMar", side), 0) for side in ("left", "right", "top", "bottom")
    )
    columns, between = given.get(("cols", "num"), 1), given.get(("cols", "space"), 0)
    width = (given["pgSz", "w"] - left - right - (columns - 1) * between) // columns
    return width, given["pgSz", "h"] - top - bottom
