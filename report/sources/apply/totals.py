"""Computes a place's running totals from its own rows, from its regions' rows, or from both."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.arrays import Array
from report.errors import UserError
from report.hints import remedy
from report.sources.apply.table import Applied, Cells, take
from report.sources.load.codes import Integers, combine, present, renumber
from report.sources.reading import MEASURES, Move, OwnRows, Sum, choose_a_sheet
from report.sources.thresholds import FEW, MOST
from report.sources.words import listed


class Totals(NamedTuple):
    """Running totals (`values`) on the `days` with a report. `repeated` days were given twice."""

    days: Integers
    values: Array
    summed: bool  # Whether the file gave new counts, which were added up to make the totals.
    repeated: Integers = np.zeros(0, int)

    def on(self, days: Integers) -> Array:
        """The latest total on each day, and zero before the first."""
        return np.append(0.0, self.values)[np.searchsorted(self.days, days, side="right")]

    @property
    def published(self) -> Array:
        return np.diff(self.values, prepend=0) if self.summed else self.values


def added(parts: Sequence[Totals]) -> Totals:
    """The sum, on each day that any part reports. A part with no report keeps its last total."""
    if len(parts) == 1:
        return parts[0]
    changes = np.concatenate([np.ediff1d(x.values, to_begin=x.values[0]) for x in parts])
    days, sums = _by_day(np.concatenate([each.days for each in parts]), changes)
    repeated = np.unique(np.concatenate([each.repeated for each in parts]))
    return Totals(days, sums.cumsum(), all(each.summed for each in parts), repeated)


def running_totals(cells: Cells, tables: Sequence[Applied], place: str) -> dict[int, Totals]:
    """The totals of one place and quantity, by group. `cells["table"]` indexes the `tables`."""
    source, quantity = tables[cells["table"][0]], MEASURES[cells["quantity"][0]]
    table, repeated = source.table, cells["last"][:0]
    if cells["cumulative"].any() and not cells["cumulative"].all():
        message = f"Some of the {quantity} of {place} are new counts, and some are running totals."
        raise source.sheet.error(message, choose_a_sheet([each.table for each in tables]))
    if table.reports == "versions":
        slots = combine(cells["part"], cells["group"], cells["last"])
        latest = pd.Series(cells["reported"]).groupby(slots).transform("max").to_numpy()
        cells = take(cells, cells["reported"] == latest)
    if not (table.add_rows or table.lists_people or (np.diff(cells["last"]) > 0).all()):
        cells, repeated = _without_repeats(cells, tables, place)
    if not cells["cumulative"][0]:
        if table.dates.start_column:
            _check_overlaps(cells, source)
        days, sums = _by_day(cells["last"], cells["count"])
        return {-1: Totals(days, sums.cumsum(), True, repeated)}
    restarts = {x for each in table.counts if each.quantity == quantity for x in each.restarts}
    groups = cells["group"] if table.add_rows else np.full(len(cells["group"]), -1)
    found: dict[int, list[Totals]] = {}
    slots = combine(groups.astype(int) + 1, cells["part"])
    for rows in (slots == slot for slot in present(slots)):
        days, values = _by_day(cells["last"][rows], cells["count"][rows])
        values = values + _earlier_seasons(days, values, restarts) if restarts else values
        found.setdefault(int(groups[rows][0]), []).append(Totals(days, values, False, repeated))
    return {group: added(parts) for group, parts in found.items()}


def _by_day(days: Integers, values: Array) -> tuple[Integers, Array]:
    """The distinct days in order, and the sum of the values of each."""
    if (days[1:] > days[:-1]).all():
        return days, values
    offsets = days - days.min()
    found = np.flatnonzero(np.bincount(offsets))
    return found + days.min(), np.bincount(offsets, values)[found].astype(float)


def _earlier_seasons(days: Integers, values: Array, restarts: set[str]) -> Array:
    """On each day, the sum of the last totals of the years or seasons before it."""
    written = [date.fromordinal(day).isoformat() for day in days]
    years = range(int(written[0][:4]), int(written[-1][:4]) + 1)
    turns = {each if len(each) > 5 else f"{year}-{each}" for each in restarts for year in years}
    seasons = np.searchsorted(sorted(turns), written, side="right")
    return np.append(0.0, values[:-1] * (np.diff(seasons) > 0)).cumsum()


def _without_repeats(cells: Cells, tables: Sequence[Applied], place: str) -> tuple[Cells, Integers]:
    """The rows without duplicates, and the days that had any. Duplicates must agree in count."""
    source, counts = tables[cells["table"][0]], cells["count"]
    adding = f"If no one is in two rows, add them up with {remedy('add_rows')}."
    days, firsts = renumber(combine(cells["part"], cells["last"]))
    if (cells["group"] != cells["group"][firsts[days]]).any():
        columns = listed([f"'{name}'" for name in source.table.group_columns])
        raise source.sheet.error(f"The rows of one day differ in {columns}.", code="groups")
    slots, firsts = renumber(combine(days, cells["reported"]))
    repeated = np.unique(cells["last"][firsts[np.bincount(slots) > 1]])
    if (counts == 1).all() and len(repeated) > 1 and not np.ptp(cells["table"]):
        raise source.sheet.error("Dates repeat and every count is 1.", adding)
    for later in np.flatnonzero(counts != counts[firsts[slots]]):
        pair = take(cells, [later, firsts[slots[later]]])
        here, there = (tables[pair["table"][n]].sheet.at(pair["line"][n]) for n in (0, 1))
        sizes, day = pair["count"], date.fromordinal(pair["last"][0])
        message = f"{place} has {sizes[0]:.15g} {MEASURES[pair['quantity'][0]]} on {day} here, "
        message += f"but {sizes[1]:.15g} at {there}."
        advice = f"Remove the wrong row, or name the places with --place-column. {adding}"
        advice = choose_a_sheet([x.table for x in tables]) if np.ptp(pair["table"]) else advice
        raise UserError(here, message, "", advice, "clash")
    return take(cells, firsts), repeated


def _check_overlaps(cells: Cells, source: Applied) -> None:
    """Refuse overlapping periods. One overlap passes as a typo, unless it covers a whole period."""
    starts = pd.Series(cells["first"]).groupby(cells["last"]).min()
    name = source.table.dates.start_column
    first, last = starts.to_numpy(), starts.index.to_numpy()
    if (first[1:] < last[:-1]).sum() > 1 or (first[1:] <= first[:-1]).any():
        advice = f"Choose rows with --where, or go by the starts: {remedy('date_column', name)}."
        raise source.sheet.error("The periods overlap, so their counts cannot be added.", advice)


class Tally(NamedTuple):
    """Totals by quantity. `places` numbers those included, and `origin` tells the user how."""

    totals: dict[str, Totals]
    places: list[int]
    origin: str
    warnings: list[str]


def of_first_quantity(regions: Mapping[str, Tally]) -> dict[str, Totals]:
    """The totals by which regions are compared: their cases, if any has them."""
    quantity = min(name for each in regions.values() for name in each.totals)
    return {name: x.totals[quantity] for name, x in regions.items() if quantity in x.totals}


def add_regions(regions: Mapping[str, Tally], rule: Sum, noun: str) -> Tally:
    """Add up regions by a `rule`. One with no row keeps its last total, unless it has a `Move`."""
    if rule.use in regions and rule.use:
        return regions[rule.use]._replace(origin=f"the rows of {rule.use}, which is their total")
    kept = {name: each for name, each in regions.items() if name not in rule.leave_out} or regions
    compared, totals = of_first_quantity(kept), {}
    end = max(each.days[-1] for each in compared.values())
    moves = [move for move in rule.moves if move.region in kept and move.on.toordinal() <= end]
    for quantity in sorted({name for each in kept.values() for name in each.totals}):
        parts = {name: x.totals[quantity] for name, x in kept.items() if quantity in x.totals}
        totals[quantity] = added([_until_moved(x, name, moves) for name, x in parts.items()])
    origin = f"the sum of {len(kept)} {noun}s" if len(kept) > 1 else f"its one {noun}"
    warnings = [warning for each in kept.values() for warning in each.warnings]
    warnings += _region_warnings(compared, moves, end)
    if left_out := [name for name in regions if name not in kept]:
        origin += f", leaving out the totals {listed(left_out)}"
        lead = min(totals)
        sizes = [(regions[x].totals.get(lead, totals[lead]).values[-1], x) for x in left_out]
        if (short := max(sizes)[0] - totals[lead].values[-1]) >= 1:
            warnings.append(f"The sum has {short:,.0f} fewer {lead} than {max(sizes)[1]}.")
    return Tally(totals, [x for each in kept.values() for x in each.places], origin, warnings)


def with_own_rows(own: Tally, summed: Tally, role: OwnRows) -> Tally:
    if role == "whole":
        return own._replace(origin="its own rows, without the regions listed under it")
    join, places = _own_else_regions, own.places
    origin = f"its own rows, and where it has none, {summed.origin}"
    if role == "remainder":
        join, places = added, own.places + summed.places
        origin = f"{summed.origin}, and of its rows with no region"
    both = {x: join([own.totals[x], summed.totals[x]]) for x in own.totals if x in summed.totals}
    return Tally(summed.totals | own.totals | both, places, origin, summed.warnings)


def _until_moved(totals: Totals, name: str, moves: Sequence[Move]) -> Totals:
    """A region's totals, set to zero from the day of each of its moves until its next row."""
    for day in (move.on.toordinal() for move in moves if move.region == name):
        if not totals.summed and day not in totals.days:
            at = int(np.searchsorted(totals.days, day))
            days, values = np.insert(totals.days, at, day), np.insert(totals.values, at, 0)
            totals = totals._replace(days=days, values=values)
    return totals


def _own_else_regions(parts: Sequence[Totals]) -> Totals:
    """A place's own totals, extended by its regions' sum on days that its own rows lack."""
    own, summed = parts
    wanted = ~np.isin(summed.days, own.days) & (own.summed == summed.summed)
    if not wanted.all():
        wanted &= (summed.days < own.days[0]) | (summed.days > own.days[-1])
    days = np.append(own.days, summed.days[wanted])
    counts = np.append(own.published, summed.published[wanted])[np.argsort(days)]
    return own._replace(days=np.sort(days), values=counts.cumsum() if own.summed else counts)


def _region_warnings(parts: Mapping[str, Totals], moves: list[Move], end: int) -> Iterator[str]:
    """A warning for regions that moved, and for those that reported regularly and then stopped."""
    if moves:
        told = [f"{x.region} is counted under {listed(x.to)} from {x.on}" for x in moves]
        yield f"It is assumed that {listed(told)}. The old total is not added again."
    days, stopped = added(list(parts.values())).days, []
    for name, (own, values, summed, _) in parts.items():
        if own[-1] < end and all(move.region != name for move in moves):
            regular = len(own) >= MOST * ((days >= own[0]) & (days <= own[-1])).sum()
            if regular and len(own) > summed and values[-1] > FEW * len(own) * summed:
                stopped.append(f"{name} after {date.fromordinal(own[-1])}")
    if stopped:
        advice = "If one was merged into another, add a move to the reading's [[sums]]."
        yield f"There is no row for {listed(stopped)}. Earlier counts stay in the sum. {advice}"
