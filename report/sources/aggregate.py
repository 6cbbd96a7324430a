"""Adds up a place's totals from its own rows (those that name no region) and its regions'."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
from msgspec.structs import replace

from report.errors import UserError
from report.sources.apply import totals
from report.sources.apply.periods import month_bounds
from report.sources.apply.table import Cells, joined, take
from report.sources.apply.totals import Tally, Totals, added, running_totals
from report.sources.load.codes import Integers, categorical, rows_of_each
from report.sources.places import Gazetteer, Place
from report.sources.propose.sums import needs_no_regions, propose_sum, role_of_own_rows
from report.sources.reading import MEASURES, Sum
from report.sources.thresholds import WEEK
from report.sources.words import listed

# Groups, such as ages, are added like regions. Their rule is stored at (*address, GROUPS).
GROUPS = "(groups)"


class Aggregator:
    """Holds the long table of all the files, and gives the totals of any place in it.

    `rules` say how regions are added, and are proposed when needed unless stored. `advice` maps an
    error's code to text to add. Its key "" is set only for a stored reading, and names that file.
    """

    def __init__(self, gazetteer: Gazetteer, rules: list[Sum], advice: dict[str, str]) -> None:
        tables = self._tables = gazetteer.tables
        self._is_stored, self._advice = "" in advice, advice
        self.lists_people = all(each.table.lists_people for each in tables)
        self.last_known = max(each.last_known for each in tables)
        self._stored = {each.place: each for each in rules}
        self.rules = dict(self._stored)
        codes: dict[str, int] = {}
        # By the number of a place: each piece of the table that has it, and its rows there.
        self._rows = defaultdict[int, list[tuple[Cells, Integers]]](list)
        for index, (table, numbers) in enumerate(zip(tables, gazetteer.numbers, strict=True)):
            groups = np.array([codes.setdefault(label, len(codes)) for label in table.groups])
            for piece in table.pieces:
                cells = piece | {"table": np.broadcast_to(index, len(places := piece["place"]))}
                cells["group"] = groups[piece["group"]] if groups.any() else piece["group"]
                for rows in rows_of_each(places):
                    self._rows[numbers[places[rows[0]]]].append((cells, rows))
        self._groups = list(codes)

    def rows(self, numbers: Sequence[int]) -> pd.DataFrame:
        parts = [(number, take(*each)) for number in numbers for each in self._rows[number]]
        parts = parts or [(0, take(self._tables[0].pieces[0], slice(0)))]
        frame = pd.DataFrame(joined([x | {"place": np.full_like(x["last"], n)} for n, x in parts]))
        return frame.assign(group=categorical(frame["group"].to_numpy(), self._groups))

    def tally(self, place: Place) -> Tally:
        try:
            return self._count_people(place) if self.lists_people else self._tally(place)
        except UserError as error:
            raise error.advising(self._advice.get(error.code, self._advice.get("", ""))) from None

    def _count_people(self, place: Place) -> Tally:
        """Tally a line list. No one has two rows, and a day with no row has a count of zero."""
        if not (places := [x.number for x in (place, *place.within()) if self._rows[x.number]]):
            return Tally({}, [], "", [])
        found, table = self._own_tally(place, places).totals, self._tables[0].table
        period = table.dates.period if table.dates.unit == "day" else table.dates.unit
        days = np.arange(min(each.days[0] for each in found.values()), self.last_known + 1)
        days = days[days == month_bounds(days)[1]] if period == "month" else days
        days = days[:: WEEK if period == "week" else 1]
        nobody = Totals(days, np.zeros(len(days)), summed=True)
        found |= {x.quantity: added([found.get(x.quantity, nobody), nobody]) for x in table.counts}
        origin = f"the sum of {len(place.regions)} {'regions' if place.address else 'places'}"
        origin += ", and of its rows with no region" if place.number in places else ""
        return Tally(found, places, origin if len(place.regions) > 1 else "", [])

    def _tally(self, place: Place) -> Tally:
        own = self._own_tally(place, [place.number])
        role = self._stored.get(place.address, Sum(place=())).own_rows
        if own.totals and place.regions and not role:
            regions = self._by_quantity([each.number for each in place.within()])
            names = [each.name for each in place.regions.values()]
            role = "whole" if needs_no_regions(own.totals, regions, names) else None
        if own.totals and place.regions and role == "whole":
            self.rules.setdefault(place.address, Sum(place=place.address, own_rows=role))
            return totals.with_own_rows(own, own, role)
        below = {x.name: y for x in place.regions.values() if (y := self._tally(x)).totals}
        if not below:
            return own
        summed = self._add(below, place.address, "region" if place.address else "place")
        if not own.totals:
            return summed
        role = role or role_of_own_rows(own.totals, summed.totals)
        self.rules[place.address] = replace(self.rules[place.address], own_rows=role)
        return totals.with_own_rows(own, summed, role)

    def _own_tally(self, place: Place, numbers: list[int]) -> Tally:
        """Tally the rows of the places with these `numbers`, adding up their groups."""
        groups: dict[str, Tally] = {}
        for quantity, cells in self._by_quantity(numbers).items():
            for code, each in running_totals(cells, self._tables, place.name).items():
                label = self._groups[code] if code >= 0 else ""
                groups.setdefault(label, Tally({}, [], "", [])).totals[quantity] = each
        found = next(iter(groups.values()), Tally({}, [], "", []))
        if len(groups) > 1:
            found = self._add(groups, (*place.address, GROUPS), "group")
        return found._replace(places=[place.number], origin="")

    def _by_quantity(self, numbers: list[int]) -> dict[str, Cells]:
        parts = [take(*each) for number in numbers for each in self._rows[number]]
        found = sorted({each["quantity"][0] for each in parts})
        return {MEASURES[n]: joined([x for x in parts if x["quantity"][0] == n]) for n in found}

    def _add(self, parts: dict[str, Tally], address: tuple[str, ...], noun: str) -> Tally:
        """Add `parts` by a proposed or stored rule. Refuse a stored one that counts twice."""
        stored = self._stored.get(address, Sum(place=address))
        rule = propose_sum(totals.of_first_quantity(parts), stored, noun)
        new = sorted(rule.mentioned - stored.mentioned)
        if self._is_stored and not stored.use and new:
            message = f"{listed(new)} would be counted twice in a sum, as a total or by a new name."
            advice = "If that is not so, list it under `add_anyway` in the reading's [[sums]]."
            raise self._tables[0].sheet.error(message, advice)
        self.rules[address] = stored if self._is_stored else rule
        return totals.add_regions(parts, self.rules[address], noun)
