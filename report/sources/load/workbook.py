"""Loads spreadsheets, as the same rows of text that a CSV file gives."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from report.base.spreadsheet import plain_csv
from report.errors import UserError, suggest
from report.sources import limits
from report.sources.load.codes import as_text
from report.sources.load.sheet import Sheet
from report.sources.load.text import text_sheet

# Substitutions that turn failed formulas into text. In .xlsx they have the type "error", or no
# value. In .ods they are stored as zero or as empty, and only the displayed text shows the error.
SHOWS_ERROR = rb"(?=[^<>]*+><text:p>(?:#[A-Z]|Err:))"
UNCALCULATED = rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?><f>[^<]*+</f>(?:<v ?/>|<v></v>)?</c>'
FAILED_FORMULAS = {
    rb""" t=["']e["']""": b' t="str"',
    UNCALCULATED: rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>',
    rb' office:(?:string-value=""|value="0")' + SHOWS_ERROR: b"",
    rb' calcext:value-type="error"': b"",
    rb'( office:value-type=)"\w+"' + SHOWS_ERROR: rb'\1"string"',
}


class Workbook:
    """A spreadsheet file. `titles` names every sheet, and `visible` those that are not hidden."""

    def __init__(self, where: str, name: str, content: bytes) -> None:
        self._where, self._name, self._epoch = where, name, 1900
        self._errors: dict[str, dict[tuple[int, int], str]] = {}
        if zipfile.is_zipfile(io.BytesIO(content)):
            content = self._unpacked(zipfile.ZipFile(io.BytesIO(content)))
        else:
            self._inspect_xls(content)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.titles, shown = self._book.sheet_names, SheetVisibleEnum.Visible
        self.visible = [each.name for each in self._book.sheets_metadata if each.visible == shown]

    def sheet(self, title: str) -> Sheet:
        if title not in self.titles:
            message = f"No sheet is called '{title}'. {suggest(title, self.titles)}"
            raise UserError(self._where, message)
        rows: Any = self._book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        for (row, column), error in self._errors.get(title, {}).items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = error
        text, where = plain_csv(map(as_text, row) for row in rows), f"{self._where}[{title}]"
        sheet = text_sheet(where, f"{self._name} {title}", "a worksheet", text.encode(), ",")
        return replace(sheet, epoch=self._epoch)

    def _unpacked(self, archive: zipfile.ZipFile) -> bytes:
        """A copy of the workbook with failed formulas as text, which calamine would leave empty."""
        size = sum(part.file_size for part in archive.infolist())
        limits.check_size(self._where, size, limits.UNPACKED_WORKBOOK_BYTES)
        with zipfile.ZipFile(content := io.BytesIO(), "w") as copy:
            for name, part in {name: archive.read(name) for name in archive.namelist()}.items():
                if name == "xl/workbook.xml" and re.search(rb"""date1904=["'](1|true)""", part):
                    self._epoch = 1904
                if "worksheets/" in name or name == "content.xml":
                    _check_extent(self._where, part)
                    for pattern, text in FAILED_FORMULAS.items():
                        part = re.sub(pattern, text, part)
                copy.writestr(name, part)
        return content.getvalue()

    def _inspect_xls(self, content: bytes) -> None:
        """Record an .xls file's failed formulas and its epoch, which only xlrd reports."""
        import xlrd

        try:
            book = xlrd.open_workbook(None, io.StringIO(), file_contents=content, ragged_rows=True)
        except Exception:  # It raises errors of any kind, for files that calamine reads well.
            return
        self._epoch = 1904 if book.datemode else 1900
        for sheet in book.sheets():
            self._errors[sheet.name] = {
                (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#?")
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }


def _check_extent(where: str, xml: bytes) -> None:
    """Refuse a sheet with a far-off stray cell: it loads as a rectangle, and would fill memory."""
    height = max(map(int, re.findall(rb' r="[A-Z]+(\d{1,9})"', xml)), default=0)
    last = max(set(re.findall(rb' r="([A-Z]+)\d', xml)), key=lambda x: (len(x), x), default=b"")
    width = sum((letter - ord("@")) * 26**power for power, letter in enumerate(last[::-1]))
    if height * width > limits.SHEET_CELLS:
        message = f"A sheet spans {height:,} rows by {width:,} columns, past the limit of "
        raise UserError(where, f"{message}{limits.SHEET_CELLS:,} cells. Delete stray cells.")
