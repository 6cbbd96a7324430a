"""`Dataset`: data files that are read once, and then give the counts of any place in them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
from msgspec.structs import asdict, replace

from report.errors import UserError, nearest, suggest
from report.hints import CHOOSING, Hints, OpenQuestions, Quantity, parse_condition, several
from report.sources import countries, limits
from report.sources.aggregate import Aggregator
from report.sources.apply.describe import describe, headings_by_role
from report.sources.apply.people import describe_people
from report.sources.apply.periods import as_datetimes
from report.sources.apply.table import Applied, joined
from report.sources.load.files import DataFile
from report.sources.places import Gazetteer, Place
from report.sources.propose.advice import refuse_unread_place
from report.sources.propose.dates import year_in
from report.sources.propose.draft import Draft
from report.sources.propose.headings import prose_meaning
from report.sources.propose.proposal import propose
from report.sources.reading import MEASURES, Reading, Sum, beside, choose_a_sheet, from_toml
from report.sources.series import Population, Series, spacing
from report.sources.triangle import Triangle, as_additions, tabulate
from report.sources.words import key

# These hints choose among the counts that a reading gives, and change nothing in it.
SELECTING = ("where", "total", "as_of", "reading")


@dataclass(frozen=True)
class Source:
    """A data file's content, and that of its `stored` reading, if any, at the path `cited`."""

    path: Path
    content: bytes | pd.DataFrame
    stored: bytes | None = None
    cited: str = ""


class OpenedSource:
    """A file and its `reading`: the stored one, or a proposed one if none fits the hints."""

    def __init__(self, source: Source, hints: Hints) -> None:
        self.source, self._hints = source, hints
        # Added to any error that arises under a stored reading.
        self.advice = f"The file is read as {source.cited} says. If the file has changed its form, "
        self.advice += f"edit that, or write it again with `epiessay data {source.path} --save`."
        stored = None if source.stored is None else from_toml(source.cited, source.stored)
        saved = stored.flags if stored else Hints()
        given = {name: value for name, value in asdict(hints).items() if value not in (None, False)}
        told = replace(saved, **given | {"where": _where(several(saved, "where"), hints) or None})
        encoding = hints.encoding or (stored.encoding if stored else "")
        self.file = DataFile(source.path, source.content, encoding)
        if stored and all(given[x] == getattr(saved, x) for x in given if x not in SELECTING):
            tables = tuple(replace(x, where=_where(x.where, hints)) for x in stored.tables)
            self.reading = replace(stored, total=stored.total or hints.total, tables=tables)
            self.drafts, self.notes = list[Draft](), [f"  read as {source.cited} says"]
        else:
            self.reading, self.drafts, self.notes = propose(self.file, told)
            self.notes += [f"  {source.cited} is set aside: it lacks these flags"] if stored else []
        self.questions = [question for draft in self.drafts for question in draft.questions]

    def apply(self) -> list[Applied]:
        tables, stored = self.reading.tables, not self.drafts
        try:
            if stored:
                self._check_names(self.reading)
            read = zip_longest(tables, (draft.rows for draft in self.drafts))
            return [Applied(x, self.file.sheet(x), self._hints.as_of, rows) for x, rows in read]
        except UserError as error:
            advice = choose_a_sheet(tables) if len(tables) > 1 else ""
            raise error.advising(self.advice if stored else advice) from None

    def _check_names(self, reading: Reading) -> None:
        """Refuse a new sheet, or another file's reading that this file's name contradicts."""
        file, table = self.file, reading.tables[0]
        known = {*reading.other_sheets, *(each.sheet for each in reading.tables)}
        for title in set(file.workbook.visible if file.workbook else []) - known:
            raise UserError(file.where, f"The sheet '{title}' is new, and may hold counts.")
        if self.source.cited == str(beside(self.source.path)):
            return
        year, meaning, count = year_in(file.name), prose_meaning(file.name), table.counts[0]
        if year and table.dates.year not in (None, year):
            raise UserError(file.where, f"Its name says {year}, unlike the reading. Give --year.")
        if meaning and meaning.quantity != count.quantity and table.across and not count.label:
            raise UserError(file.where, f"Its name says {meaning[0]}. Give --quantity.")


def _where(stored: tuple[str, ...], hints: Hints) -> tuple[str, ...]:
    """The --where conditions to use. A given one replaces those stored for the same column."""
    given = several(hints, "where")
    columns = {key(parse_condition(each)[0]) for each in given}
    return (*(x for x in stored if key(parse_condition(x)[0]) not in columns), *given)


class Dataset:
    """The merged files. `description` tells how each was read. `proposed` lists those guessed."""

    def __init__(self, sources: Sequence[Source], hints: Hints) -> None:
        self._hints, self._where = hints, ", ".join(str(each.path) for each in sources)
        self._files = [OpenedSource(each, hints) for each in sources]
        if asking := [each for each in self._files if each.questions]:
            questions = [question for each in asking for question in each.questions]
            raise OpenQuestions([each.file.where for each in asking], questions, hints)
        self._tables, lines, advice = list[Applied](), list[str](), dict[str, str]()
        for each in self._files:
            for table, draft in zip_longest(each.apply(), each.drafts):
                self._tables.append(table)
                table.warnings.extend(draft.warnings if draft else [])
                lines += describe(table, draft.notes if draft else [])
                advice |= draft.advice if draft else {}
            lines += each.notes
        self._gazetteer = Gazetteer(self._tables)
        self.description = "\n".join([*lines, *self._gazetteer.notes])
        self.proposed = [each.path for each in sources if each.stored is None]
        rules = [rule for each in self._files for rule in each.reading.sums]
        advice = advice or {"": self._files[0].advice}
        self._sums = Aggregator(self._gazetteer, rules, advice)
        self._total = any(each.reading.total for each in self._files)
        # No one is in a line list twice, so its places may be added without asking.
        settled = self._total or self._sums.lists_people or self._tables[0].table.default_place
        self.needs_place = len(self._gazetteer.world.regions) > 1 and not settled

    @property
    def places(self) -> list[str]:
        """Every name that `series` takes, with regions after countries."""
        return list(self._gazetteer.names)

    def series(self, place: str | None = None) -> Series:
        name, found = self._find(place)
        tally, headings = self._sums.tally(found), headings_by_role(self._tables)
        parts = {each: tally.totals[each] for each in get_args(Quantity) if each in tally.totals}
        if not parts:
            raise UserError(self._where, f"Every count for {name} is empty. Choose another place.")
        reported = np.unique(np.concatenate([each.days for each in parts.values()]))
        days = np.arange(reported[0], reported[-1] + 1)
        if len(days) > (most := limits.SPAN_DAYS) + 1:
            raise UserError(self._where, f"The dates span more than the limit of {most:,} days.")
        warnings = [warning for each in self._tables for warning in each.warnings] + tally.warnings
        if "cases" in headings and "cases" not in parts:
            warnings.append(f"{name} has no cases in the column that was read.")
        sizes = [self._gazetteer.all[each].population or 0 for each in tally.places]
        gaps = {quantity: np.setdiff1d(days, each.days) for quantity, each in parts.items()}
        return Series(
            name,
            date.fromordinal(reported[0]),
            totals={quantity: each.on(days) for quantity, each in parts.items()},
            origin=tally.origin,
            population=found.population or (sum(sizes) if all(sizes) else None),
            unreported={x: tuple(map(date.fromordinal, each)) for x, each in gaps.items()},
            repeated={x: tuple(map(date.fromordinal, y.repeated)) for x, y in parts.items()},
            imported=tally.totals["imports"].on(days) if "imports" in tally.totals else None,
            spacing=spacing(reported),
            summed=frozenset(quantity for quantity, each in parts.items() if each.summed),
            warnings=tuple(warnings),
            files=tuple(each.source.path.name for each in self._files),
            headings=headings,
        )

    def population(self, place: str | None = None, given: float | None = None) -> Population | None:
        """A place's population: the one `given` by flag, or else the file's, or None."""
        if given is not None and not 1 <= given < np.inf:
            raise UserError("--population", f"{given:g} is not a population. Give 1 or more.")
        size = given or self.series(place).population
        return Population(size, "flag" if given else "file") if size else None

    def counts(self, place: str | None = None) -> pd.DataFrame:
        """A place's part of the long table. Each count is new, and became known on `reported`."""
        places = self._sums.tally(self._find(place)[1]).places
        rows = as_additions(self._sums.rows(places), self._tables[0].table)
        rows["place"] = np.array([each.name for each in self._gazetteer.all])[rows["place"]]
        rows["quantity"] = np.array(MEASURES)[rows["quantity"]]
        days = {x: as_datetimes(rows[x].to_numpy()) for x in ("first", "last", "reported")}
        return rows.assign(**days)[["place", "group", "quantity", *days, "count", "line"]]

    def triangle(self, place: str | None = None, quantity: str = "cases") -> Triangle | None:
        """A place's daily or weekly counts by delay, if the files say when they were reported."""
        found, table = self._find(place)[1], self._tables[0].table
        reported = all(each.table.reports for each in self._tables)
        if not reported or quantity not in (tally := self._sums.tally(found)).totals:
            return None
        rows = as_additions(self._sums.rows(tally.places), table)
        rows = rows[np.array(MEASURES)[rows["quantity"]] == quantity]
        versions = table.reports == "versions" and table.report_date_column
        days = {x: [y.span(x) for y in self._tables] for x in ("first", "last", "reported")}
        if (as_of := self._sums.last_known) == np.max(days["last"]):
            # The last week may not have ended yet.
            as_of = int(np.max(days["reported"] + days["first"]))
        first_version = int(np.min(days["reported"])) if versions else 0
        return tabulate(rows, tally.totals[quantity], as_of, first_version)

    def people(self, place: str | None = None) -> pd.DataFrame | None:
        """A place's rows of a line list, or None. The column `place` has each one's district."""
        found, frames = self._find(place)[1], []
        depth = len(found.address) if place else 0
        inside = [each for each in (found, *found.within()) if each.address]
        districts = {each.number: each.address[: depth + 1][-1] for each in inside}
        for table, numbers in zip(self._tables, self._gazetteer.numbers, strict=True):
            if not table.table.lists_people:
                return None
            own = pd.Series(np.array(numbers)[table.places_of_rows]).map(districts)
            frame = describe_people(table.rows, table.table, self._hints.as_of)
            frame["place"] = own if table.addresses != [()] else ""
            frames.append(frame[own.notna() & frame["line"].isin(joined(table.pieces)["line"])])
        return pd.concat(frames, ignore_index=True)

    def readings(self) -> dict[Path, Reading]:
        """Each file's reading, ready to store, with the rule of each sum that needs one."""
        for place in (self._gazetteer.world, *self._gazetteer.all):
            if not self._sums.lists_people and (place.regions or self._tables[0].table.add_rows):
                with suppress(UserError):  # The error is raised when that place is asked for.
                    self._sums.tally(place)
        rules = tuple(rule for rule in self._sums.rules.values() if rule != Sum(place=rule.place))
        return {each.source.path: replace(each.reading, sums=rules) for each in self._files}

    def _find(self, wanted: str | None) -> tuple[str, Place]:
        """The name to show for the place that is `wanted`, and that place."""
        names, world = self._gazetteer.names, self._gazetteer.world
        only = next(iter(world.regions.values())) if len(world.regions) == 1 else world
        if wanted is None and self.needs_place:
            message = f"There are {len(world.regions)} places. {CHOOSING}"
            raise UserError(self._where, message, suggestion=suggest("", names))
        if wanted is None:
            default = "" if self._total else self._tables[0].table.default_place
            return self._find(default) if default else (only.name, only)
        if name := wanted if wanted in names else self._gazetteer.match(wanted, self._where):
            return name, names[name]
        if {key(each.table.sheet) for each in self._tables} == {key(wanted)} != {""}:
            return wanted, only
        for table in self._tables:
            refuse_unread_place(wanted, table, self._files[0].reading, self._hints)
        # A table with no places, or a sum of all, accepts any name that is not another place's.
        free = self._gazetteer.nameless and not (countries.find(wanted) and only.country)
        summed = self._total and not nearest(wanted, names)
        summed |= wanted == world.name and not self.needs_place
        if key(wanted) and (summed or (free and only is not world)):
            return wanted, only
        advice = suggest(wanted.title() if wanted.islower() else wanted, names)
        raise UserError(self._where, f"There is no place called '{wanted}'. {advice}")
