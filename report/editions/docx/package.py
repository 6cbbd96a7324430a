"""The last changes to the files inside pandoc's Word file."""

import re
from collections.abc import Mapping
from html import escape

from report.base.archives import packed, unpacked
from report.editions.docx import equations, schema

_SCHEMAS = "http://schemas.openxmlformats.org"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# Pandoc's own properties include a date, which would change the file with every build.
_PROPERTIES = (
    f'<cp:coreProperties xmlns:cp="{_SCHEMAS}/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>{}</dc:title>'
    "<dc:creator>{}</dc:creator></cp:coreProperties>"
)
# Without this, Word opens the file as though it were from 2007.
_SETTINGS = (
    f'<w:settings xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main"><w:compat>'
    '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" '
    'w:val="15"/></w:compat></w:settings>'
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def finished(docx: bytes, title: str, author: str, pictures: Mapping[bytes, bytes]) -> bytes:
    """Return the final Word file. `pictures` maps each placeholder to the picture's bytes."""
    parts = {name: pictures.get(content, content) for name, content in unpacked(docx).items()}
    for name in ("word/document.xml", "word/footnotes.xml"):
        xml = re.sub(r'</w:pPr>\s*<w:pPr>| descr="data:[^"]*"', "", parts[name].decode())
        parts[name] = equations.mended(_NOT_XML.sub("", xml)).encode()
    for name in ("document", "footnotes", "numbering", "styles"):
        parts[f"word/{name}.xml"] = schema.conforming(parts[f"word/{name}.xml"].decode()).encode()
    own = {
        "word/settings.xml": _SETTINGS,
        "docProps/core.xml": _PROPERTIES.format(escape(title), escape(author)),
    }
    return packed(
        parts | {name: _NOT_XML.sub("", _DECLARATION + xml).encode() for name, xml in own.items()}
    )
