"""What people save: any form of a table reads as the clean one does."""

import csv
import gzip
import io
import zipfile
from contextlib import suppress
from datetime import date, timedelta
from itertools import accumulate
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from report.errors import UserError
from report.sources import Dataset, Hints, find_faults, limits
from report.sources.dataset import Source

CLEAN = b"date,cases,deaths\n2021-03-14,10,0\n2021-03-15,25,2\n2021-03-16,310,3\n"
BOTH = {"cases": [10, 25, 310], "deaths": [0, 2, 3]}
DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"]
NUMBER_FORMS = [
    str,
    "{:,}".format,
    "{:.1f}".format,
    lambda count: f"{count:,}".replace(",", "."),
    lambda count: f"{count:,.2f}".replace(",", "\xa0").replace(".", ","),
]


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook(sheets, stray=""):
    """The least that makes an .xlsx file. Style 1 shows a number as a date."""

    def cell(value):
        if isinstance(value, date):
            return f'<c s="1"><v>{(value - date(1899, 12, 30)).days}</v></c>'
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return f"<c><v>{value}</v></c>"

    def relation(name, kind, target):
        kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        return f'<Relationship Id="{name}" Type="{kinds}/{kind}" Target="{target}"/>'

    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    links = "".join(relation(name, "worksheet", f"worksheets/{name}.xml") for name in sheets)
    root = relation("book", "officeDocument", "xl/workbook.xml")
    parts = {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": f"<Relationships>{root}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="r"><sheets>{listed}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>'
        "</styleSheet>",
    }
    for name, rows in sheets.items():
        data = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows) + stray
        parts[f"xl/worksheets/{name}.xml"] = f"<worksheet><sheetData>{data}</sheetData></worksheet>"
    return zipped(parts)


@settings(max_examples=70)
@given(st.data())
def test_a_table_in_any_form_reads_back_the_same(data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    start = data.draw(st.dates(date(2001, 1, 1), date(2040, 1, 1)))
    new = [7, *data.draw(st.lists(st.integers(0, 900_000), min_size=14, max_size=20))]
    truth = {"São Tomé": list(accumulate(new)), "Curaçao": list(accumulate(n // 9 for n in new))}
    spelling, number, recase = pick(*DATE_FORMS), pick(*NUMBER_FORMS), pick(str, str.upper)
    days = [(start + timedelta(day)).strftime(spelling) for day in range(len(new))]

    shape = pick("totals", "daily", "wide")
    if shape == "wide":
        header = ["Country", *days]
        rows = [[place, *map(number, total)] for place, total in truth.items()]
    else:
        header = ["Date", "Country", "New deaths" if shape == "daily" else "Deaths"]
        rows = [
            [day, place, number(now - before if shape == "daily" else now)]
            for place, total in truth.items()
            for day, now, before in zip(days, total, [0, *total], strict=False)
        ]
    rows = data.draw(st.permutations(rows))
    if pick(False, True):
        header, rows = ["", *header], [[str(index), *row] for index, row in enumerate(rows)]
    rows = [*pick([], [["Weekly bulletin"], []]), list(map(recase, header)), *rows]
    rows.insert(-1, pick([], [""] * len(header)))
    rows += pick([], [[], ["Source: made up"]])

    separator = pick(",", ";", "\t", " ", "xlsx")
    if separator == "xlsx":
        content = workbook({"Sheet1": rows})
    else:
        text = io.StringIO()
        quoting = pick(csv.QUOTE_ALL, csv.QUOTE_ALL if separator == " " else csv.QUOTE_MINIMAL)
        ending = pick("\n", "\r\n", "\r")
        csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(
            rows
        )
        content = text.getvalue().encode(
            pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
        )

    dataset = Dataset(
        [Source(Path("deaths.csv"), content)],
        Hints(counts="daily" if shape == "daily" else "cumulative"),
    )
    for place, total in truth.items():
        series = dataset.series(place)
        assert (series.place, series.start, series.deaths.tolist()) == (place, start, total)


PIECES = [b",", b";", b" ", b"\n", b'"', b"-", b".", b"1", b"cases", b"2021-03-14", b"country"]
SEEDS = [
    CLEAN,
    b"country,state,3/14/21,3/15/21\nPeru,,1,2\nChad,Lac,3,4\n",
    b"place;date;sex;new cases;population\nPeru;14.3.21;all;1.200;900\nChad;15.3.21;all;7;\n",
    b"year,week,age,new cases\n2020,53,00+,9\n2020,53,0-4,4\n2021,1,00+,7\n",
    b"place,2021-03-14,,2021-03-21,\n,cases,deaths,cases,deaths\nPeru,4,0,9,1\n",
    b"week,cases\n51_23,4\n52_23,9\n1_24,3\n",
    b'{"Peru": [{"date": "2021-03-14", "cases": {"new": 1}}], "Chad": {"2021-03-14": 2}}',
    gzip.compress(CLEAN, mtime=0),
    workbook({"Sheet1": [["date", "cases"], [date(2021, 3, 14), 1]]}),
]


@settings(max_examples=150)
@given(
    st.sampled_from([b"", *SEEDS]),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 20), st.binary() | st.sampled_from(PIECES)),
        max_size=4,
    ),
)
def test_arbitrary_bytes_give_finite_totals_or_a_message(content, edits):
    for where, removed, added in edits:
        at = int(where * len(content))
        content = content[:at] + added + content[at + removed :]
    with suppress(UserError):
        dataset = Dataset([Source(Path("cases.csv"), content)], Hints())
        for series in map(dataset.series, dataset.places):
            assert all(abs(total).max() < 1e20 for total in series.totals.values())
            assert all(fault.message for fault in find_faults(series))


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CLEAN, mtime=0),
        zipped({"counts.csv": CLEAN}),
        CLEAN.replace(b",", b"   "),
        CLEAN.replace(b",", b" ").replace(b"date", b"# date"),
        CLEAN.replace(b",", b" , "),
        CLEAN.replace(b"\n", b",\n"),
        CLEAN.rstrip(),
        b"\r" + b"".join(b",%s\r" % line for line in CLEAN.splitlines()),
        CLEAN + b"Total,345,5\n,345,5\n1 Provisional\nUpdated on,2021-03-17",
        b"sep=,\nFrom,2021-03-14,to,2021-03-16\n" + CLEAN,
        CLEAN + CLEAN,
        b'date cases deaths\n"1" 2021-03-14 10 0\n"2" 2021-03-15 25 2\n"3" 2021-03-16 310 3\n',
        b"14 Mar 2021 10 0\n15 Mar 2021 25 2\n16 Mar 2021 310 3\n",
        b"place time cases deaths\nSri Lanka 2021-03-14 23:59 10 0\n"
        b"Sri Lanka 2021-03-15 23:59 25 2\nSri Lanka 2021-03-16 23:59 310 3\n",
    ],
    ids=lambda content: str(len(content)),
)
def test_other_ways_to_save(totals, content):
    assert totals(content) == BOTH


def test_commas_inside_cells_are_not_taken_for_the_separator(totals):
    rows = [f'"{n}" "March {n}, 2021" "{n * 500:,}"' for n in range(1, 21)]
    assert totals(" / ".join(['"" "date" "cases"', *rows]))["cases"] == list(range(500, 10001, 500))


def test_the_sheets_of_a_workbook_are_merged_and_a_cover_is_skipped(totals):
    def sheet(heading, counts):
        return [["date", heading], *([date(2021, 3, 14 + i), n] for i, n in enumerate(counts))]

    sheets = {"About": [["Made up"]]} | {name: sheet(name, BOTH[name]) for name in BOTH}
    assert totals(workbook(sheets)) == BOTH
    assert totals(workbook(sheets), sheet="Deaths") == {"deaths": [0, 2, 3]}


def test_a_sheet_of_notes_does_not_hide_what_is_wrong_with_the_table(refusal):
    notes = [["How the counts were made, and by whom", "at some length " * 9]]
    rows = [["date", "sick"], [date(2021, 3, 14), 1], [date(2021, 3, 15), 4]]
    assert "--cases-column sick" in refusal(workbook({"Notes": notes, "Data": rows}))


def test_a_fraction_in_a_workbook_is_not_thousands(totals):
    rows = [["date", "cases"], [date(2021, 3, 14), 1], [date(2021, 3, 15), 1.234]]
    assert totals(workbook({"Sheet1": rows})) == {"cases": [1, 1.234]}


@pytest.mark.parametrize(
    ("cell", "shown"),
    [(b'<c t="e"><f>A0</f><v>#REF!</v></c>', "#REF!"), (b'<c r="B3"><f>B2</f><v/></c>', "#UNCALC")],
)
def test_a_formula_that_failed_is_not_a_missing_report(refusal, cell, shown):
    rows = [["date", "cases"], [date(2021, 3, 14), 1], [date(2021, 3, 15), cell]]
    assert f"[Sheet1]:3: '{shown}" in refusal(workbook({"Sheet1": rows}))


@pytest.mark.parametrize(
    "stored",
    [
        'office:value-type="string" office:string-value="" calcext:value-type="error"',
        'office:value-type="float" office:value="0"',
    ],
)
def test_a_formula_that_failed_in_an_ods_file_is_no_count(refusal, stored):
    def row(label, cell, attributes='office:value-type="string"'):
        cells = [('office:value-type="string"', label), (attributes, cell)]
        xml = "<table:table-cell {}><text:p>{}</text:p></table:table-cell>"
        return f"<table:table-row>{''.join(xml.format(*each) for each in cells)}</table:table-row>"

    rows = row("date", "cases") + row("2021-03-14", 1)
    rows += row("2021-03-15", "#REF!", f'table:formula="of:=[.#REF!]" {stored}')
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
    assert "[A]:3: '#REF!'" in refusal(content.getvalue(), name="counts.ods")


def test_a_formula_that_failed_in_an_xls_file_is_not_a_missing_report(refusal):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("A")
    for number, row in enumerate([["date", "cases"], ["2021-03-14", 1], ["2021-03-15"]]):
        for index, cell in enumerate(row):
            sheet.write(number, index, cell)
    sheet.row(2).set_cell_error(1, "#REF!")
    book.save(content)
    assert "[A]:3: '#REF!'" in refusal(content.getvalue(), name="counts.xls")


def test_a_place_is_the_same_in_lines_of_utf_8_and_of_windows_1252(totals):
    older, newer = "place,date,new cases\nSão Paulo,2021-03-14,1\n", "São Paulo,2021-03-15,2\n"
    assert totals(older.encode() + newer.encode("cp1252"), "São Paulo") == {"cases": [1, 3]}


def test_an_encoding_can_be_named(dataset):
    content = "place,date,cases\nТверь,2021-03-14,1\n".encode("koi8-r")
    assert dataset(content, encoding="koi8-r").places == ["Тверь"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"week beginning,cases\n9999-12-20,1\n9999-12-27,2\n", "'9999-12-20' is not a date"),
        (b"date," + b"-" * 100_000 + b"\n2021-03-14,1\n", "No heading is recognised"),
        (b"[{" + b'"\\' * 100_000, "broken, cut off"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"date,cases,deaths\n", "no rows of dates and counts"),
        (CLEAN[:-4], "counts.csv:4: This row has 2 of 3 cells. The file seems cut off"),
        (CLEAN[:-12], "cut off"),
        (
            b"date,total cases\n2021-03-14,410\n2021-03-15,415\n2021-03-16,420\n2021-03-17,42",
            "lost digits",
        ),
        (b"place,date,cases\nPeru,2021-03-14,1\nPe", "cut off"),
        (gzip.compress(CLEAN, mtime=0)[:-9], "cut off"),
        (SEEDS[-1][:-30], "cut off"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "holds 2 files"),
        (
            b"place,type,3/14/21,3/15/21,3/16/21\nA,cases,1,2,3\ncases,1,2,3\n",
            "has 4 cells, and not 5",
        ),
        (CLEAN + b",400,4\n" * 11, "counts.csv:5: This row has no date"),
        (CLEAN.replace(b"25", b"1,025"), "counts.csv:3: This row has 4 cells"),
        (CLEAN.replace(b"25", b'"25'), "counts.csv:3: A quotation mark opens here"),
        (CLEAN.replace(b"25", b"<5"), "counts.csv:3: '<5' under 'cases' is not a number"),
        (CLEAN.replace(b"03-16", b"02-30"), "counts.csv:4: '2021-02-30' is not a date"),
        (CLEAN.replace(b"2021-03-16", b"2201-03-16"), "past the limit of 20,000"),
        (CLEAN + b"2012-03-17,400,4\n", "counts.csv:5: 2012-03-17 is 3,284 days from any other"),
        (b"place,date,cases,deaths\nPeru,2021-03-14,1,0\nKorea, South,2021-03-14,2,0\n", "5 cells"),
        (workbook({"Sheet1": [[1]]}, '<row><c r="XFD999999"><v>1</v></c></row>'), "stray cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_explained(refusal, content, message):
    assert message in refusal(content)


def test_size_limits_hold_for_what_a_file_unpacks_to(refusal, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 5000)
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 5000)
    large = CLEAN * 100
    for content in (large, gzip.compress(large), zipped({"a.csv": large})):
        assert "more than the limit" in refusal(content)
    assert "more than the limit" in refusal(workbook({"Sheet1": [[1]] * 1000}))


def test_a_workbook_may_reach_the_limits_of_cells_and_bytes(totals, refusal, monkeypatch):
    book = workbook({"Sheet1": one_day(7)}, '<row><c r="B3"/></row>')
    size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(book)).infolist())
    for name, limit in ("SHEET_CELLS", 6), ("UNPACKED_WORKBOOK_BYTES", size):
        monkeypatch.setattr(limits, name, limit - 1)
        assert "the limit" in refusal(book, name=f"{name}.xlsx")
        monkeypatch.setattr(limits, name, limit)
        assert totals(book, name=f"{name}.xlsx") == {"cases": [7]}


def test_a_fault_in_one_sheet_names_the_others(refusal, dataset):
    good = [["date", "new cases"], [date(2021, 3, 14), 1], [date(2021, 3, 15), 2]]
    content = workbook({"Flu": good, "Mumps": [*good[:2], [date(2021, 3, 15), "two"]]})
    assert "--sheet Flu or --sheet Mumps" in refusal(content)
    assert dataset(content, sheet="Flu").series().cases[-1] == 3


def one_day(count, day=14):
    return [["date", "new cases"], [date(2021, 3, day), count]]


@pytest.mark.parametrize("day", [14, 15])
def test_a_sheet_may_be_a_place(totals, refusal, day):
    content = workbook({"North": one_day(3), "South": one_day(4, day), "Notes": [["Made up"]]})
    assert [totals(content, name)["cases"] for name in ("north", "South")] == [[3], [4]]
    assert totals(content, total=True)["cases"][-1] == 7
    assert "no place called 'East'" in refusal(content, "East")
    assert "'South' is another sheet" in refusal(content, "South", sheet="North")


def test_a_sheet_of_districts_is_added_up_under_its_own_name_only(totals):
    def districts(*names):
        return [["date", "district", "new cases"], *([date(2021, 3, 14), x, len(x)] for x in names)]

    content = workbook(
        {"North": districts("Ash", "Birch"), "South": districts("Yew", "Larch", "Oak")}
    )
    assert totals(content, "North") == totals(content, "North", total=True) == {"cases": [8]}
    assert totals(content, "South") == {"cases": [11]}


def test_a_1904_workbook_counts_its_days_from_1904(dataset):
    rows = [["date", "new cases"], [42807, 1]]
    archive = zipfile.ZipFile(io.BytesIO(workbook({"A": rows})))
    parts = {name: archive.read(name) for name in archive.namelist()}
    mark = b'<workbookPr date1904="1"/><sheets>'
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"<sheets>", mark)
    book, old = xlwt.Workbook(), io.BytesIO()
    book.dates_1904, sheet = True, book.add_sheet("A")
    for number, row in enumerate(rows):
        for index, cell in enumerate(row):
            sheet.write(number, index, cell)
    book.save(old)
    for content in (zipped(parts), old.getvalue()):
        assert dataset(content).series().start == date(2021, 3, 14)
    assert dataset(workbook({"A": rows})).series().start == date(2017, 3, 13)
