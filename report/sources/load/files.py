"""A data file, unpacked and decoded, from which a reading picks its sheets."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

import pandas as pd
from python_calamine import CalamineError

from report.errors import UserError, suggest
from report.sources import limits
from report.sources.load import records, text
from report.sources.load.sheet import Sheet
from report.sources.load.workbook import Workbook
from report.sources.reading import Table

COMPRESSED = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
ZIP, OLD_EXCEL, PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
# zipfile raises RuntimeError for a password or a method that it lacks.
DAMAGE = OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile


class DataFile:
    """A file's content, in one of `workbook`, `json`, `frame` or `text`, by its first bytes."""

    def __init__(self, path: Path, content: bytes | pd.DataFrame, encoding: str = "") -> None:
        self.where, self.name, self.encoding = str(path), path.stem, ""
        self.workbook: Workbook | None = None
        self.frame: pd.DataFrame | None = None
        self.json: Any = None
        self.text = b""
        self._sheets: dict[object, Sheet] = {}
        if isinstance(content, pd.DataFrame):
            unlabelled = content.index.names == [None] and content.index.dtype.kind in "iu"
            self.frame = content if unlabelled else content.reset_index(allow_duplicates=True)
            return
        with _reporting_damage(self.where):
            data = self._unpack(content)
            if data.startswith((ZIP, OLD_EXCEL)):
                self.workbook = Workbook(self.where, self.name, data)
            elif data.startswith(PARQUET):
                self.frame = records.parquet_table(self.where, data)
            else:
                self.encoding, self.text = text.decode(self.where, data, encoding)
        if re.match(rb'\s*(\{\s*["}]|\[\s*[{\[\]])', self.text):
            self.json, self.text = records.parse_json(self.where, self.text), b""
        elif self.encoding:
            text.check_is_text(self.where, self.text)

    def sheet(self, table: Table) -> Sheet:
        """The sheet that a reading names by its title, its path or its separator."""
        if (choice := (table.sheet, table.path, table.separator)) not in self._sheets:
            with _reporting_damage(self.where):
                self._sheets[choice] = self._open(*choice)
        return self._sheets[choice]

    def _open(self, title: str, path: tuple[str, ...], mark: str) -> Sheet:
        if self.workbook:
            return self.workbook.sheet(title)
        if self.frame is not None:
            return Sheet.of_records(self.where, self.name, "a table of typed columns", self.frame)
        if self.json is not None:
            keys = " ".join(step for step in path if step[:1] != "{")
            where = f"{self.where}[{keys}]" if keys else self.where
            frame = records.json_table(self.where, self.json, path)
            return Sheet.of_records(where, f"{self.name} {keys}".strip(), "JSON records", frame)
        if mark not in text.SPACES and (len(mark) != 1 or mark in '"\r\n'):
            raise UserError(self.where, "This is text, and needs a `separator` such as ','.")
        form = f"{self.encoding} text separated by {text.MARKS.get(mark, mark)}"
        return text.text_sheet(self.where, self.name, form, self.text, mark)

    def _unpack(self, content: bytes) -> bytes:
        for mark, codec in COMPRESSED.items():
            if content.startswith(mark):
                content = _read(self.where, codec.open(io.BytesIO(content)))
                self.name = PurePath(self.name).stem
        if not content.startswith(ZIP):
            return content
        archive = zipfile.ZipFile(io.BytesIO(content))
        if not WORKBOOK_PARTS.isdisjoint(archive.namelist()):
            return content
        members = [x for x in archive.infolist() if not x.is_dir()]
        members = [x for x in members if not PurePath(x.filename).name.startswith(".")]
        if len(members) != 1:
            message = f"This archive holds {len(members)} files. Unpack it and name those to read."
            raise UserError(self.where, message)
        limits.check_size(self.where, members[0].file_size)
        self.name = PurePath(members[0].filename).stem
        return archive.read(members[0])


@contextmanager
def _reporting_damage(where: str) -> Iterator[None]:
    try:
        yield
    except (*DAMAGE, CalamineError):
        raise UserError(where, "This file is damaged, cut off or locked. Save it again.") from None


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_size(str(path), path.stat().st_size)
        with path.open("rb") as file:
            return file.read() if path.is_file() else _read(str(path), file)
    except FileNotFoundError:
        beside = [each.name for each in path.parent.glob("*") if each.suffix == path.suffix]
        advice = suggest(path.name, beside) if beside else "Check the path."
        raise UserError(str(path), f"There is no such file. {advice}") from None
    except OSError as error:
        problem = "This is a folder" if path.is_dir() else f"Cannot read this ({error.strerror})"
        raise UserError(str(path), f"{problem}. Name a data file that you can open.") from None


def _read(where: str, stream: io.BufferedIOBase) -> bytes:
    """Read in pieces, since a pipe or a compressed stream does not declare its size."""
    content = io.BytesIO()
    while piece := stream.read(limits.MEGABYTE):
        content.write(piece)
        limits.check_size(where, content.tell())
    return content.getvalue()
