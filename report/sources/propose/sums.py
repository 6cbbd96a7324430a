"""Guesses how to add a place's regions: which are totals already, and which changed their names."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np
from msgspec.structs import replace

from report.sources import countries
from report.sources.apply.table import Cells
from report.sources.apply.totals import Totals, added
from report.sources.reading import Move, OwnRows, Sum
from report.sources.thresholds import CLOSE, FEW, MOST, NEARLY_ALL, SELDOM, TELLING, WEEK
from report.sources.words import is_sum, is_whole_place, says


def needs_no_regions(own: dict[str, Totals], regions: dict[str, Cells], names: list[str]) -> bool:
    """Whether a place's own rows suffice: they cover its regions', or the regions are countries."""
    covered = True
    for quantity, rows in regions.items():
        totals, days = own.get(quantity), rows["last"]
        spans = totals and totals.days[0] <= days.min() and days.max() <= totals.days[-1]
        covered &= bool(totals and spans and rows["count"].max() <= totals.published.max())
        covered &= bool(totals and np.diff(totals.days).max(initial=0) <= np.ptp(days))
    return covered or (min(map(len, names)) > 2 and countries.are_mostly_countries(names))


def role_of_own_rows(rows: Mapping[str, Totals], regions: Mapping[str, Totals]) -> OwnRows:
    """Whether rows with no region are the "whole", a small "remainder", or used "in turn"."""
    for own, summed in ((rows[x], regions[x]) for x in sorted(rows.keys() & regions.keys())):
        _, mine, theirs = np.intersect1d(own.days, summed.days, return_indices=True)
        sizes = own.published[mine].sum(), summed.published[theirs].sum()
        if not len(mine) and not own.summed and summed.days[0] > own.days[-1]:
            return "in turn" if summed.values[0] >= MOST * own.values[-1] else "whole"
        if sizes[0] < sizes[1] / 2:
            return "remainder"
        return "in turn" if MOST * max(sizes) <= min(sizes) else "whole"
    return "in turn"


def propose_sum(parts: dict[str, Totals], stored: Sum, noun: str) -> Sum:
    """The rule for adding `parts`. `noun` says what they are: "place", "region" or "group"."""
    # A real place may have a name like a total's, but is then far smaller than the largest.
    least = SELDOM * max(each.values.max() for each in parts.values())
    large = [x for x in parts if parts[x].values.max() >= least or says(x, "total")]
    large = [] if noun == "group" else large
    wholes, sums = list(filter(is_whole_place, large)), list(filter(is_sum, large))
    wide = [name for name in parts if says(name, "world_regions") and not countries.find(name)]
    sums += wide if wide and noun == "place" and any(map(countries.find, parts)) else []
    rest = {x: each for x, each in parts.items() if x not in (*wholes, *sums, *stored.leave_out)}
    if not rest:
        return Sum(place=stored.place)
    largest = max(rest, key=lambda name: rest[name].values[-1])
    if noun != "group" and len(rest) >= FEW and _is_their_total(largest, rest):
        wholes.append(largest)
        del rest[largest]
    rule = Sum(place=stored.place, leave_out=tuple(dict.fromkeys(sums + wholes)))
    if whole := max(wholes, key=lambda name: parts[name].values[-1], default=""):
        # Places that exceed their own total must overlap.
        total = added(list(rest.values())).on(parts[whole].days[-1:])[0]
        if noun != "place" or total > (1 + CLOSE) * parts[whole].values[-1]:
            return Sum(place=stored.place, use=whole)
    return replace(rule, moves=tuple(_moves(rest)))


def _is_their_total(name: str, parts: Mapping[str, Totals]) -> bool:
    own, others = parts[name], added([each for other, each in parts.items() if other != name])
    mine, theirs = own.on(others.days), others.values
    # A file may hold each person at several levels: a town, its region and the nation.
    levels = (1, 2, 3) if len(parts) > 2 * FEW else (1,)
    if any(np.allclose(times * mine, theirs, rtol=CLOSE) for times in levels):
        return bool(own.values[-1] >= TELLING)
    # One country among places that are not countries is taken to be their total.
    holds = len(parts) > FEW and np.mean(mine >= NEARLY_ALL * theirs) > MOST
    named = [x for x in parts if len(x) > 2 or x in ("US", "UK")] if holds else []
    country = name in named and countries.find(name)
    return bool(country) and not countries.are_mostly_countries(named)


def _moves(parts: Mapping[str, Totals]) -> Iterator[Move]:
    """The regions that were renamed, split or merged: their rows stop, and others gain as much."""
    names, days = np.array(list(parts)), added(list(parts.values())).days
    if all(each.summed or len(each.days) == len(days) for each in parts.values()):
        return
    here = np.array([np.isin(days, each.days) for each in parts.values()]).T
    totals = np.array([each.on(days) for each in parts.values()]).T
    # Where many places arrive, as an outbreak spreads, a small one may stop by chance.
    least = TELLING if (~here[0]).sum() > FEW + 1 else 1
    gone, ends = ~here[0], np.array([each.days[-1] for each in parts.values()])
    for step in range(1, len(days)):
        arrived, left = here[step] & gone, here[step - 1] & ~here[step] & (totals[step] >= least)
        gone &= ~here[step]
        if not (left.any() and (arrived.any() or (ends[left] < days[step]).any())):
            continue
        before = totals[max(0, step - WEEK - 1) : step]
        growth = (np.diff(before, axis=0) * (before[:-1] > 0)).max(axis=0, initial=0)
        rise, spare = totals[step] - before[-1], totals[step, arrived].sum()
        leaps = (rise - growth) * (here[step - 1] & (rise > FEW * growth) & (growth > 0))
        for region in sorted(np.flatnonzero(left), key=lambda each: -totals[step, each]):
            size, ended = totals[step, region], ends[region] < days[step]
            # A region that returns was replaced only if the newcomers have left by then.
            replaced = ended or not here[step + here[step:, region].argmax(), arrived].any()
            heirs = (leaps >= NEARLY_ALL * size) & (MOST * leaps <= size)
            heirs &= ended and size >= TELLING
            if replaced and spare >= NEARLY_ALL * size:
                heirs, spare = arrived, spare - size - growth[region]
            # One country does not become another.
            both = {countries.by_name(x) for x in (names[region], *names[heirs]) if heirs.any()}
            if both and not (all(both) and len(both) > 1):
                gone[region], on = True, date.fromordinal(days[step])
                yield Move(region=str(names[region]), on=on, to=tuple(names[heirs].tolist()))
