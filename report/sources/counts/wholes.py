"""A place's totals: from its own rows, from its regions', or from each in turn."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from report.hints import Hints
from report.sources.cells import headings
from report.sources.cells import vocabulary as known
from report.sources.counts import regions
from report.sources.counts.totals import Totals, added, running_totals
from report.sources.layout.clues import MEASURES
from report.sources.places import countries
from report.sources.places.gazetteer import Place

ORDER = sorted(MEASURES, key=lambda measure: measure != "cases")
# Regions stand for the whole if they hold this share of it.
MOST = 0.8


@dataclass
class Tally:
    """`origin` says what was done with any regions, and `left_out` names those that are sums."""

    totals: dict[str, Totals] = field(default_factory=dict)
    origin: str = ""
    warnings: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def tally(place: Place, hints: Hints) -> Tally:
    own = _own(place, hints)
    if not place.parts:
        return Tally(own)
    listed = hints.counts == "rows"
    if own and not listed and (_suffice(place, own) or _has_territories(place)):
        return Tally(own, "its own rows, without the regions listed under it")
    below = {each.name: tally(each, hints) for each in place.parts.values()}
    result = _sum(
        {name: each.totals for name, each in below.items() if each.totals}, place, listed=listed
    )
    result.warnings += [warning for each in below.values() for warning in each.warnings]
    if not own or not result.totals:
        return result if result.totals else Tally(own)

    lead = next((each for each in own if each in result.totals), None)
    if lead and (listed or _is_remainder(own[lead], result.totals[lead])):
        origin = f"{result.origin}, and of its rows with no region"
        both = {
            each: [t[each] for t in (own, result.totals) if each in t]
            for each in own | result.totals
        }
        return Tally({each: added(parts) for each, parts in both.items()}, origin, result.warnings)
    if lead and _are_one(own[lead], result.totals[lead]):
        spliced = {
            each: _spliced(own[each], result.totals[each]) for each in own if each in result.totals
        }
        origin = f"its own rows, and where it has none, {result.origin}"
        return Tally(result.totals | own | spliced, origin, result.warnings)
    ends = lead and own[lead].days[-1] < result.totals[lead].days[0]
    warnings = (
        [
            f"The rows of {place.name} end on {date.fromordinal(own[lead].days[-1])}. Those of its "
            "regions go on, but add up to too few to stand for it."
        ]
        if lead and ends
        else []
    )
    return Tally(result.totals | own, "its own rows, without the regions listed under it", warnings)


def _own(place: Place, hints: Hints) -> dict[str, Totals]:
    found: dict[str, Totals] = {}
    for measure in ORDER:
        sources = [
            (reports, rows)
            for table, index in place.entries
            for reports in table.reports
            if reports.quantity == measure and (rows := reports.rows(index)).stop > rows.start
        ]
        if sources:
            found[measure] = running_totals(sources, place.name, hints)
    return found


def _suffice(place: Place, own: Mapping[str, Totals]) -> bool:
    """Whether a place's own rows cover its regions' days and people, so that they need no sum."""
    for measure in ORDER:
        first, last, largest = np.inf, -np.inf, 0.0
        for region in place.within():
            for table, index in region.entries:
                for each in table.reports:
                    if (
                        each.quantity == measure
                        and (days := each.days[rows := each.rows(index)]).size
                    ):
                        first, last = min(first, days[0]), max(last, days[-1])
                        largest = max(largest, each.values[rows].max())
        if last < first:
            continue
        if measure not in own or first < own[measure].days[0] or last > own[measure].days[-1]:
            return False
        if (
            largest > own[measure].counts.max()
            or np.diff(own[measure].days).max(initial=0) > last - first
        ):
            return False
    return True


def _has_territories(place: Place) -> bool:
    return 2 * sum(bool(each.country) for each in place.parts.values()) > len(place.parts)


def _sum(parts: dict[str, dict[str, Totals]], place: Place, *, listed: bool) -> Tally:
    if not parts:
        return Tally()
    measures = [each for each in ORDER if any(each in totals for totals in parts.values())]

    def of(measure: str) -> dict[str, Totals]:
        return {name: totals[measure] for name, totals in parts.items() if measure in totals}

    result = Tally()
    if not listed:
        groups, whole = _already_sums(of(measures[0]), everywhere=place.everywhere)
        rest = [each for name, each in of(measures[0]).items() if name not in (*groups, whole)]
        if whole and not (place.everywhere and _agree(of(measures[0])[whole], added(rest))):
            origin = f"the rows of {whole}, which is their total already"
            return Tally(parts[whole], origin, left_out=[each for each in parts if each != whole])
        if whole and (short := parts[whole][measures[0]].values[-1] - added(rest).values[-1]) >= 1:
            result.warnings.append(
                f"The places add up to {short:,.0f} fewer {measures[0]} than the rows of {whole}. "
                f"To read those, use --place {shlex.quote(whole)}."
            )
        result.left_out = [*groups, *filter(None, [whole])]
        parts = {name: each for name, each in parts.items() if name not in result.left_out}
    roll = regions.Roll(of(measures[0]))
    handovers = regions.find_handovers(roll)
    result.totals = {
        each: regions.add_regions(of(each), handovers) for each in measures if of(each)
    }
    result.warnings += regions.comings_and_goings(roll, handovers)
    kind = "place" if place.everywhere else "region"
    result.origin = f"the sum of {len(parts)} {kind}s" if len(parts) > 1 else f"its one {kind}"
    if result.left_out:
        result.origin += f", leaving out the totals {regions.listed(result.left_out)}"
    return result


def _already_sums(parts: Mapping[str, Totals], *, everywhere: bool) -> tuple[list[str], str | None]:
    """The parts that are sums of some others, and the one that is the sum of all."""
    # A place may merely have such a name, and is then far smaller than the largest.
    least = max(each.values.max() for each in parts.values()) / 10
    sums = [
        name
        for name, each in parts.items()
        if each.values.max() >= least or headings.says(name, known.TOTAL | {"subtotal"})
    ]
    wholes = [name for name in sums if headings.is_whole_place(name)]
    groups = [name for name in sums if name not in wholes and headings.is_sum(name)]
    if everywhere:
        wide = [name for name in parts if headings.says(name, known.WORLD_REGIONS)]
        wide = [name for name in wide if name not in wholes and not countries.find(name)]
        if wide and any(map(countries.find, parts.keys() - wide)):
            groups += [name for name in wide if name not in groups]
    rest = {name: each for name, each in parts.items() if name not in (*wholes, *groups)}
    if not rest:
        return [], None
    largest = max(rest, key=lambda name: rest[name].values[-1])
    if len(rest) > 2:
        own, others = rest[largest], added([each for name, each in rest.items() if name != largest])
        days = np.union1d(own.days, others.days)
        # A file may hold each person at several levels: a town, its region and the nation.
        levels = (1, 2, 3) if len(rest) > 6 else (1,)
        same = own.values[-1] >= regions.TELLING and any(
            np.allclose(times * own.on(days), others.on(days), rtol=0.02) for times in levels
        )
        # A country among places that are not countries is what they are parts of.
        holds_them = len(rest) > 3 and (own.on(days) >= 0.95 * others.on(days)).mean() > MOST
        if same or (holds_them and everywhere and _is_only_country(largest, list(rest))):
            wholes.append(largest)
    wholes.sort(key=lambda name: -parts[name].values[-1])
    return groups + wholes[1:], next(iter(wholes), None)


def _is_only_country(name: str, names: list[str]) -> bool:
    """Two letters are as often a state's code as a country's."""
    country = countries.find(name) if len(name) > 2 or name in ("US", "UK") else None
    others = [each for each in map(countries.by_name, names) if each and each.sovereign]
    return bool(country and country.sovereign) and len(others) <= 1 + len(names) // 20


def _agree(whole: Totals, rest: Totals) -> bool:
    """Parts that exceed their whole must overlap."""
    return bool(rest.on(whole.days[-1:])[0] <= 1.02 * whole.values[-1])


def _shared(own: Totals, summed: Totals) -> tuple[float, float] | None:
    """What each reports on the days that both do."""
    _, mine, theirs = np.intersect1d(own.days, summed.days, return_indices=True)
    return (own.counts[mine].sum(), summed.counts[theirs].sum()) if len(mine) else None


def _is_remainder(own: Totals, summed: Totals) -> bool:
    """Rows that name no region, and hold far fewer than the regions, are of unknown region."""
    shared = _shared(own, summed)
    return shared is not None and shared[0] < shared[1] / 2


def _are_one(own: Totals, summed: Totals) -> bool:
    """Whether the regions make up the place, unlike its overseas territories."""
    if shared := _shared(own, summed):
        return MOST * max(shared) <= min(shared)
    later = summed.days > own.days[0]
    if own.summed or not later.any():
        return True
    return bool(summed.values[later][0] >= MOST * own.on(summed.days[later][:1])[0])


def _spliced(own: Totals, summed: Totals) -> Totals:
    if own.summed != summed.summed:
        return own
    wanted = ~np.isin(summed.days, own.days)
    if not wanted.all():
        wanted &= (summed.days < own.days[0]) | (summed.days > own.days[-1])
    days = np.append(own.days, summed.days[wanted])
    counts = np.append(own.counts, summed.counts[wanted])[np.argsort(days)]
    return Totals(
        np.sort(days), counts.cumsum() if own.summed else counts, own.repeated, own.summed
    )
