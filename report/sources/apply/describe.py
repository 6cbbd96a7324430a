"""Describes how a table was read, in a few lines that let a user spot a misreading."""

from collections.abc import Iterator, Sequence
from datetime import date

from report.sources.apply.cells import ORDERS
from report.sources.apply.table import Applied
from report.sources.load.codes import distinct
from report.sources.reading import CELL, TOP, Table
from report.sources.words import listed

SYSTEMS = {"iso": "ISO weeks, which end on Sunday", "mmwr": "MMWR weeks, which end on Saturday"}
KINDS = {"daily": ", new counts, added up", "cumulative": ", running totals", "rows": ""}
ENDS = {
    "start": "each moved to the end of the period that it begins (--dated-by end overrides)",
    "end": "each the last day of its period (--dated-by start overrides)",
}
NAMES = {TOP: "across the top", CELL: "the whole table", "": "one for each row"}


def describe(applied: Applied, notes: list[str]) -> list[str]:
    table, dates = applied.table, applied.table.dates
    span = applied.span("last")
    about = [_names(dates.columns), " to ".join(str(date.fromordinal(x)) for x in span)]
    about.append(ORDERS[dates.order] if dates.unit == "day" and dates.order != "ymd" else "")
    about += [SYSTEMS.get(dates.weeks or "", ""), ENDS.get(dates.dated_by or "", "")]
    lines = [f"dates: {', '.join(filter(None, about))}", *_details(table), *notes]
    form = applied.sheet.form + ("" if table.header else ", with no header")
    return [f"{applied.sheet.where}: {form}", *(f"  {line}" for line in lines)]


def _details(table: Table) -> Iterator[str]:
    for kind in dict.fromkeys((each.quantity, each.kind, each.restarts) for each in table.counts):
        columns = [x.label or x.column for x in table.counts if (x.quantity, x.kind) == kind[:2]]
        again = f", which begin again on {listed(kind[2])} and are added up" * bool(kind[2])
        yield f"{kind[0]}: {_names(columns)}{KINDS[kind[1]]}{again}"
    source = _names([table.report_date_column]) if table.report_date_column else "by delay"
    facts = {
        "places": _names(table.place_columns) or _names([x.place for x in table.counts if x.place]),
        "read unless --place names another": table.default_place,
        "population": table.population_column,
        "dates of report": table.reports and f"{table.reports}, {source}",
        "with no date of report": table.borrow_delays and "a person gets another's delay",
        "decimal mark": table.decimal,
        "only rows where": listed([*table.where, *map("=".join, table.everyone.items())]),
    }
    yield from (f"{name}: {fact}" for name, fact in facts.items() if fact)


def _names(columns: Sequence[str]) -> str:
    return listed([NAMES.get(name, f"'{name}'") for name in dict.fromkeys(columns)])


def headings_by_role(tables: Sequence[Applied]) -> dict[str, str]:
    """Map "date", "cases" and so on to their headings, and "where" to the chosen rows' labels."""
    found: dict[str, str] = {}
    for table, rows in ((each.table, each.rows) for each in tables[::-1]):
        found |= {each.quantity: each.label or each.column for each in table.counts[::-1]}
        found |= {"date": " ".join(table.dates.columns), "report_date": table.report_date_column}
        diseases = distinct(rows.frame[table.disease_column]) if table.disease_column else []
        chosen = [each for each in table.where if "!=" not in each]
        found["where"] = " ".join(chosen + (diseases if len(diseases) == 1 else []))
    return {role: "" if name in NAMES else name for role, name in found.items()}
