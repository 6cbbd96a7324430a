"""`propose` guesses a file's reading from its cells and the hints, and notes what it must ask."""

from msgspec.structs import replace

from report.errors import UserError, suggest
from report.hints import Hints, check, parse_condition, remedy, several
from report.sources.apply.rows import choose_rows, find_column
from report.sources.apply.shape import shape
from report.sources.load.files import DataFile
from report.sources.load.sheet import Sheet
from report.sources.propose import advice, counts, dates, kinds, labels, layout
from report.sources.propose.dates import year_in
from report.sources.propose.draft import Draft
from report.sources.reading import Reading, Table, choose_a_sheet
from report.sources.words import key, only_says

# A sheet that fails with one of these error codes is skipped, if another sheet has a table.
NOT_A_TABLE = ["no-table", "no-dates"]


def propose(file: DataFile, hints: Hints) -> tuple[Reading, list[Draft], list[str]]:
    """A reading, its tables' drafts, and notes. It is incomplete while a draft has questions."""
    check(hints)
    drafts, failures, dated = list[Draft](), list[UserError](), list[Table]()
    for table in _tables(file, hints):
        try:
            drafts.append(_propose_table(file.sheet(table), table, hints))
            dated.append(table)
        except UserError as error:
            failures.append(error)
            dated += [table] * (error.code != "no-dates")
    choice = choose_a_sheet(dated) if len(dated) > 1 else ""
    # Beside a series, a JSON document often gives the latest totals too.
    series = [each for each in drafts if file.json is None or len(each.frame) > 1]
    excused = NOT_A_TABLE if series else NOT_A_TABLE[1:] if drafts else []
    if serious := [each for each in failures if each.code not in excused]:
        likeliest = min(serious, key=lambda x: (x.code == "no-dates", x.code == "no-table"))
        raise likeliest.advising(choice)
    drafts = series or drafts
    _name_sheets_as_places(drafts)
    notes = [f"{failure.where}: skipped, with no table of counts" for failure in failures]
    notes += [f"{file.where}: {len(dated)} tables have dates. {choice}"] * bool(choice)
    tables, titles = tuple(x.table for x in drafts), file.workbook.titles if file.workbook else []
    unread = tuple(title for title in titles if all(each.sheet != title for each in tables))
    flags, encoding = replace(hints, as_of=None, reading=None), hints.encoding or ""
    reading = Reading(format=1, encoding=encoding, other_sheets=unread, tables=tables)
    return replace(reading, total=hints.total, flags=flags), drafts, notes


def _tables(file: DataFile, hints: Hints) -> list[Table]:
    """Each part of the file that may be a table."""
    if file.json is not None:
        tables = [Table(path=path) for path in layout.json_paths(file.json)] or [Table()]
    elif file.workbook:
        titles = file.workbook.titles if hints.sheet else file.workbook.visible
        tables = [Table(sheet=title) for title in titles]
    else:
        return [Table(separator=layout.find_separator(file, hints) if file.text else "")]
    wanted = key(hints.sheet or "")
    if chosen := [x for x in tables if not wanted or wanted in map(key, (x.sheet, *x.path))]:
        return chosen
    nearest = suggest(hints.sheet or "", [each.title for each in tables])
    raise UserError(file.where, f"No table is called '{hints.sheet}'. {nearest}")


def _propose_table(sheet: Sheet, part: Table, hints: Hints) -> Draft:
    part = replace(part, missing=several(hints, "missing"), add_rows=hints.add_rows)
    table = layout.find_header(sheet, replace(part, sections="section" * hints.sections), hints)
    if not table:
        message = "Found no rows of dates and counts. Counts by year are not read."
        flags = advice.DATES.format(remedy("date_column", "NAME"))
        raise sheet.error(message, f"{flags} {advice.HEADER}", code="no-dates")
    frame, where = shape(sheet, table), list[str]()
    for name, sign, value in map(parse_condition, several(hints, "where")):
        where.append(f"{find_column(list(frame.columns), name, 'where', sheet)}{sign}={value}")
    # Bounds on dates must wait until the order of day and month is known.
    named = tuple(each for each in where if parse_condition(each)[1] in ("", "!"))
    frame = choose_rows(frame, named, "ymd", sheet)
    draft = Draft(sheet, hints, replace(table, where=tuple(where)), frame)
    draft.advice["clash"] = f"If tables stand one beneath another, use {remedy('sections')}."
    try:
        _fill_in(draft)
    except UserError as error:
        # While a question is open, the error may be due to its provisional answer.
        if not draft.questions or error.code in NOT_A_TABLE:
            raise
    return draft


def _fill_in(draft: Draft) -> None:
    """Decide the fields of the reading in turn. Each step relies on those before it."""
    dates.find_dates(draft)
    labels.find_places(draft)
    found = counts.find_counts(draft)
    # The kind is decided once the rows are read, so "daily" only stands in.
    draft.decide(counts=tuple(x.as_count("rows" if draft.people else "daily") for x in found))
    kinds.find_decimal(draft)
    labels.find_reports(draft, draft.rows)
    labels.settle_places(draft, draft.rows)
    rows = draft.rows
    if draft.people:
        labels.find_people(draft)
        advice.warn_of_cleared_people(draft)
    else:
        kinds.find_kinds(draft, rows := labels.find_groups(draft, rows), found)
    dates.find_period(draft, rows)
    if not draft.table.across and any(each.place or each.delay for each in found):
        draft.decide(other_columns=tuple(draft.free))
    elif not draft.table.across and not draft.people:
        advice.note_other_columns(draft)


def _name_sheets_as_places(drafts: list[Draft]) -> None:
    """Take sheets' names as places, unless they name a quantity or time, or sheets share places."""
    named = [x for x in drafts if x.table.sheet and not year_in(x.table.sheet)]
    named = [x for x in named if not only_says(x.table.sheet, "counting dating sheet")]
    inside = [{cell for name in x.table.place_columns[:1] for cell in x.cells(name)} for x in named]
    if len(named) > 1 and len(set[str]().union(*inside)) == sum(map(len, inside)):
        for each in named:
            each.decide(place=each.table.sheet)
