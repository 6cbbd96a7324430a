"""A record of each export and Word file, which `merge` needs when an edited copy comes back.

Records are in the project's `.epiessay/sent/`, since `build/` may be deleted. They hold the
templates as they were, so the file that is sent carries only its record's identifier.
"""

import os
import re
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

import msgspec

from report.base import archives, files
from report.document.rendering import Rendering
from report.document.source_map import Mark, Span
from report.document.templates import FOLDER
from report.document.writer import Line
from report.editions.interface import Job
from report.editions.latex import plain
from report.errors import UserError
from report.project.contents import STATE
from report.revision.manifest import rendered

WORD_TEXT = "word/document.xml"
IDENTIFIER = re.compile(r"epiessay-([0-9a-f]{16})\b ?(\S*)")
_PROPERTIES = "docProps/custom.xml"
_PROPERTY = (
    '<property fmtid="{{D5CDD505-2E9C-101B-9397-08002B2CF9AE}}" pid="999" name="epiessay">'
    "<vt:lpwstr>{}</vt:lpwstr></property></Properties>"
)


class Traced(msgspec.Struct):
    """The LaTeX of one file, and the place in the author's files that each piece came from."""

    text: str
    spans: list[Span]


class Record(msgspec.Struct):
    """What was sent. `files` holds the archive's files, with a digest for each that is not text.

    `traced` is by the name of a document or a plain file, with the documents first. `sources` has
    the text of each template and plain file, by its path from `templates/`.
    """

    identifier: str
    files: dict[str, bytes]
    traced: dict[str, Traced]
    sources: dict[str, str]

    @property
    def document(self) -> str:
        """The first document's LaTeX, which may declare the encoding of the other files."""
        return next(iter(self.traced.values())).text


def recorded(archive: bytes, jobs: Sequence[Job], rendering: Rendering | None = None) -> bytes:
    """Keep a record of an export or a Word file, and return the file with its identifier in it.

    `rendering` is the first job's as LaTeX, if that has been made already.
    """
    templates = jobs[0].templates
    renderings = [rendering or rendered(jobs[0]), *map(rendered, jobs[1:])]
    documents = {f"{job.name}.tex": each for job, each in zip(jobs, renderings, strict=True)}
    identifier, parts = files.digest(archive)[:16], archives.unpacked(archive)
    for name, content in parts.items():
        if name == _PROPERTIES:
            opened = re.sub(rb"\s*/>\s*\Z", b"></Properties>", content)
            stamp = _PROPERTY.format(f"epiessay-{identifier}")
            parts[name] = opened.replace(b"</Properties>", stamp.encode())
        elif name in documents:
            stamp = f"% Keep this line, so that edits can be merged: epiessay-{identifier} {name}\n"
            parts[name] = stamp.encode() + content
    record = Record(identifier, {name: kept(name, parts[name]) for name in parts}, {}, {})
    for name, rendering in documents.items():
        record.traced[name] = Traced(rendering.text, rendering.spans)
        used = {span.mark.line.template for span in rendering.spans}
        record.sources |= {template: templates.text(template) for template in sorted(used)}
    for path, text in _plain_files(
        templates.root, [each.text for each in renderings], parts
    ).items():
        name = Path(os.path.relpath(path, templates.root / FOLDER)).as_posix()
        record.sources[name] = text
        whole = Mark("text", Line(name, 1), 0, len(text))
        record.traced.setdefault(name, Traced(text, [Span(0, len(text), whole, whole)]))
    state = templates.root / STATE
    files.write(state / "sent" / identifier, zlib.compress(msgspec.msgpack.encode(record), 1))
    # A record holds comments and drafts, which its author may never have meant to commit.
    files.write(state / ".gitignore", b"*\n")
    return archives.packed(parts)


def paths(root: Path) -> list[Path]:
    """The paths of the project's records, with the newest first."""
    found = (root / STATE / "sent").glob("[0-9a-f]" * 16)
    return sorted(found, key=lambda path: path.stat().st_mtime_ns, reverse=True)


def load(path: Path) -> Record:
    try:
        return msgspec.msgpack.decode(zlib.decompress(path.read_bytes()), type=Record)
    except (zlib.error, msgspec.DecodeError):
        raise UserError(str(path), "This record is damaged.", suggestion="Delete it.") from None


def kept(name: str, content: bytes) -> bytes:
    """What a record stores for this file: its content if it is text, or else its digest."""
    is_text = name.endswith((".tex", ".bib", ".sty", ".xml"))
    return content if is_text else files.digest(content).encode()


def _plain_files(root: Path, texts: list[str], names: Iterable[str]) -> dict[Path, str]:
    """The author's files that are not templates: what is `\\input`, and any .bib or .sty sent."""
    own = plain.PlainFiles(root, texts[0])
    for text in texts:
        plain.flattened(text, own.read, subfiles=True)
    for name in names:
        if name.endswith((".bib", ".sty")):
            own.read(name)
    return own.texts
