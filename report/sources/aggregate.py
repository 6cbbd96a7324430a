"""The totals of any place, from the long table and the reading's rules for sums."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from msgspec.structs import replace

from report.errors import UserError
from report.sources.apply import totals
from report.sources.apply.periods import month_bounds
from report.sources.apply.totals import Tally, Totals, added, running_totals, take
from report.sources.load.codes import Integers, present
from report.sources.places import Gazetteer, Place
from report.sources.propose.sums import needs_no_regions, propose_sum, role_of_own_rows
from report.sources.reading import MEASURES, Sum
from report.sources.thresholds import WEEK
from report.sources.words import listed

# A place's groups are added like regions, under its address and then this.
GROUPS = "(groups)"


class Aggregator:
    """`table` is the long table of all the files, with the gazetteer's numbers for places.

    `rules` are proposed as they are needed, unless they were stored. `advice` is added to an error
    by its code. Under "", it names the stored reading.
    """

    def __init__(self, gazetteer: Gazetteer, rules: list[Sum], advice: dict[str, str]) -> None:
        tables = self._tables = gazetteer.tables
        self._misfit, self._advice = advice.get("", ""), advice
        self.lists_people = all(each.table.lists_people for each in tables)
        self.last_known = max(each.last_known for each in tables)
        self._stored = {each.place: each for each in rules}
        self.rules = dict(self._stored)
        parts = [each.counts.assign(table=np.int16(index)) for index, each in enumerate(tables)]
        for part, numbers in zip(parts, gazetteer.numbers, strict=True):
            if numbers != list(range(len(numbers))):
                part["place"] = np.array(numbers, np.int32)[part["place"]]
        self.table = pd.concat(parts, ignore_index=True).astype({"group": "category"})
        self._cells = {str(name): x.to_numpy() for name, x in self.table.items() if name != "group"}
        self._cells["group"] = self.table["group"].cat.codes.to_numpy()

    def rows(self, numbers: Sequence[int]) -> pd.DataFrame:
        return self.table[np.isin(self._cells["place"], numbers)]

    def tally(self, place: Place) -> Tally:
        numbers = self._cells["place"]
        rows = np.flatnonzero(np.isin(numbers, [each.number for each in (place, *place.within())]))
        if self.lists_people:
            return self._count_people(place, rows)
        rows = rows[numbers[rows].argsort(kind="stable")]
        each_place = np.split(rows, np.flatnonzero(np.diff(numbers[rows])) + 1)
        try:
            return self._tally(place, {numbers[each[0]]: each for each in each_place if len(each)})
        except UserError as error:
            raise error.advising(self._advice.get(error.code, self._misfit)) from None

    def _count_people(self, place: Place, rows: Integers) -> Tally:
        """Everyone has one row, so places are simply added, and a day with no row had no one."""
        if not (found := self._own(place, rows).totals):
            return Tally({}, [], "", [])
        table, places = self._tables[0].table, present(self._cells["place"][rows]).tolist()
        period = table.dates.period if table.dates.unit == "day" else table.dates.unit
        days = np.arange(self._cells["last"][rows].min(), self.last_known + 1)
        days = days[days == month_bounds(days)[1]] if period == "month" else days
        days = days[:: WEEK if period == "week" else 1]
        nobody = Totals(days, np.zeros(len(days)), summed=True)
        found |= {x.quantity: added([found.get(x.quantity, nobody), nobody]) for x in table.counts}
        origin = f"the sum of {len(places)} {'regions' if place.address else 'places'}"
        return Tally(found, places, origin if places[1:] else "", [])

    def _tally(self, place: Place, rows: dict[int, Integers]) -> Tally:
        """`rows` are those of the long table, by the number of the place and of each region."""
        own = self._own(place, rows.get(place.number, np.zeros(0, int)))
        role = self._stored.get(place.address, Sum(place=())).own_rows
        if own.totals and place.regions and not role:
            regions = self.rows([each.number for each in place.within()])
            names = [each.name for each in place.regions.values()]
            role = "whole" if needs_no_regions(own.totals, regions, names) else None
        if own.totals and place.regions and role == "whole":
            self.rules.setdefault(place.address, Sum(place=place.address, own_rows=role))
            return totals.with_own_rows(own, own, role)
        below = {x.name: y for x in place.regions.values() if (y := self._tally(x, rows)).totals}
        if not below:
            return own
        summed = self._add(below, place.address, "region" if place.address else "place")
        if not own.totals:
            return summed
        role = role or role_of_own_rows(own.totals, summed.totals)
        self.rules[place.address] = replace(self.rules[place.address], own_rows=role)
        return totals.with_own_rows(own, summed, role)

    def _own(self, place: Place, rows: Integers) -> Tally:
        """The totals of a place's own rows, with their groups added up."""
        groups, quantities = dict[str, Tally](), self._cells["quantity"][rows]
        for index in present(quantities):
            cells = take(self._cells, rows[quantities == index])
            for code, each in running_totals(cells, self._tables, place.name).items():
                label = self.table["group"].cat.categories[code] if code >= 0 else ""
                groups.setdefault(label, Tally({}, [], "", [])).totals[MEASURES[index]] = each
        found = next(iter(groups.values()), Tally({}, [], "", []))
        if len(groups) > 1:
            found = self._add(groups, (*place.address, GROUPS), "group")
        return found._replace(places=[place.number], origin="")

    def _add(self, parts: dict[str, Tally], address: tuple[str, ...], noun: str) -> Tally:
        """By the proposed rule, or the stored one unless it lacks a total or a move in the file."""
        stored = self._stored.get(address, Sum(place=address))
        rule = propose_sum(totals.of_first_quantity(parts), stored, noun)
        if self._misfit and not stored.use and (new := sorted(rule.mentioned - stored.mentioned)):
            message = f"{listed(new)} would be counted twice in a sum, as a total or by a new name."
            advice = "If that is not so, list it under `add_anyway` in the reading's [[sums]]."
            raise self._tables[0].sheet.error(message, advice)
        self.rules[address] = stored if self._misfit else rule
        return totals.add_regions(parts, self.rules[address], noun)
