"""`Subject`: the place that is analysed, with its counts, its population and its disease."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from pandas import DataFrame

from model.arrays import Array
from model.checks import InputError
from model.tidying import WEEK, Kind
from report.epi.disease import Delay
from report.epi.places import Name, Source
from report.epi.surveillance import completeness, meaning, pathogens
from report.epi.surveillance.completeness import Doubt
from report.epi.surveillance.counts import Counts, tidy
from report.epi.surveillance.pathogens import Pathogen
from report.errors import UserError
from report.sources import Dataset, Fault, Population, Series, Triangle, find_faults
from report.study import Day, Inputs, Positive

_DRAWS = 400
_OUTCOMES: dict[Kind, str] = {
    "backlog": "look like a backlog, and are cut to the size of the largest report nearby",
    "holiday": "look like a quiet spell and its backlog, and are shared among those days",
    "gap": "seem to have gone unreported, and are taken as unknown",
}
_REASONS = {
    "short": "fall far short of the trend, and look incomplete",
    "collapse": "fell too steeply for an epidemic, and look incomplete",
    "event": "are dated before their reports, and so are probably incomplete",
}


class Unsupported(InputError):
    """The counts cannot answer a question. `reason` is one word, for a template to choose by."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Subject:
    """The `whole` record of a `place` in a `dataset`. Its last `left_out` days are not used.

    R and the forecast allow for late reports, unless the counts are taken `at_face_value`.
    `wary` is for copies of the first brief starter, whose text says that doubtful days are dropped.
    """

    whole: Series
    population: Population | None
    pathogen: Pathogen
    left_out: int = 0
    at_face_value: bool = False
    wary: bool = False
    dataset: Dataset | None = None
    place: str | None = None

    def __post_init__(self) -> None:
        if self.left_out >= len(self.whole):
            raise InputError(
                f"The counts run only from {self.whole.start} to {self.whole.end}, so leaving out "
                f"{self.left_out} would leave no day. Give a smaller number."
            )

    @cached_property
    def series(self) -> Series:
        if not self.left_out:
            return self.whole
        kept = self.whole.between(last=self.whole.end - timedelta(self.left_out))
        if kept.interval == "daily":
            return kept
        # The days after the last whole week or month hold nothing.
        ends = [kept.recorded(quantity).nonzero()[0].max(initial=0) for quantity in kept.totals]
        return kept.between(last=kept.date(max(ends)))

    @property
    def quantities(self) -> list[str]:
        return [name for name in ("cases", "deaths") if name in self.whole.totals]

    @cached_property
    def faults(self) -> list[Fault]:
        """The faults in cases and deaths, apart from the days between weekly or monthly reports."""
        series, found = self.series, []
        for fault in find_faults(series):
            if fault.quantity not in self.quantities or fault.kind == series.interval:
                continue
            if fault.kind == "missing" and series.interval != "daily":
                first, last, _ = series.periods(fault.quantity)
                covered = {day for a, b in zip(first, last, strict=True) for day in range(a, b)}
                dates = (each for each in fault.dates if series.day(each) not in covered)
                fault = replace(fault, dates=tuple(dates))
            found += [fault] if fault.dates else []
        return found

    def noun(self, quantity: str) -> str:
        """What to call a quantity: a file's "cases" may be admissions to hospital."""
        admitted = quantity == "cases" and meaning.admitted(self.whole.headings)
        return "admissions" if admitted else quantity

    @cached_property
    def dated_by(self) -> meaning.Event | None:
        """The event by which the counts are dated, if the headings say."""
        return meaning.event(self.whole.headings.get("date", ""))

    @cached_property
    def counts(self) -> dict[str, Counts]:
        exact = self.dated_by in ("onset", "death")
        return {
            name: tidy(self.series, name, self.noun(name), as_published=exact)
            for name in self.quantities
        }

    @cached_property
    def doubts(self) -> dict[str, Doubt]:
        """For each quantity whose last counts may yet rise, which and why."""
        by_event = self.dated_by not in (None, "report") and not self.at_face_value
        return {
            name: found
            for name, counts in self.counts.items()
            if name not in self._triangles
            and not self.stopped(name)
            and (found := completeness.doubt(counts, by_event=by_event))
        }

    @property
    def unfinished(self) -> dict[str, int]:
        """For each quantity with `doubts`, the number of the file's last days that they cover."""
        return {
            name: (self.whole.end - self.counts[name].end).days + found.days
            for name, found in self.doubts.items()
        }

    def doubt(self, quantity: str) -> Doubt | None:
        """The doubt that R and the forecast allow for."""
        return None if self.at_face_value else self.doubts.get(quantity)

    @cached_property
    def people(self) -> DataFrame | None:
        """The rows of a line list."""
        return self.dataset.people(self.place) if self.dataset else None

    @cached_property
    def _triangles(self) -> dict[str, Triangle]:
        found = {
            name: self.dataset and self.dataset.triangle(self.place, name)
            for name in self.quantities
        }
        return {name: triangle for name, triangle in found.items() if triangle}

    def nowcast(self, quantity: str) -> Array | None:
        """What the counts will come to, (draws, days), if dates of report say that it matters."""
        return self._nowcasts.get(quantity)

    @cached_property
    def _nowcasts(self) -> dict[str, Array]:
        drawn = {
            name: completeness.nowcast(self.counts[name], triangle, _DRAWS)
            for name, triangle in self._triangles.items()
            if not self.at_face_value or self.wary
        }
        return {name: draws for name, draws in drawn.items() if draws is not None}

    def draws(self, quantity: str) -> Array | None:
        """What the tidied counts may come to, (draws, days), or None if they are taken as final."""
        if doubt := self.doubt(quantity):
            return completeness.completed(self.counts[quantity].daily, doubt, _DRAWS)
        return self.nowcast(quantity)

    def stopped(self, quantity: str) -> date | None:
        """The date of the last report, if the file runs on for longer than reports usually take."""
        counts = self.counts[quantity]
        silence = (self.series.end - counts.end).days
        usual = max(WEEK, counts.step, min(counts.lengths[-4:].max(initial=0), 2 * WEEK))
        return counts.end if len(counts) and silence > usual else None

    def fine_counts(self, quantity: str) -> Counts:
        """A quantity's counts. Raises `Unsupported` if reports are over a fortnight apart."""
        counts = self.counts[quantity]
        if self.series.interval == "monthly" or counts.step > 2 * WEEK:
            raise Unsupported(
                "coarse",
                f"The {quantity} are counted only monthly, or over a fortnight apart, which is too "
                "seldom to follow an epidemic by. Use daily or weekly counts.",
            )
        if self.wary and quantity in self.unfinished:
            return counts.between(0, counts.day(self.whole.end) + 1 - self.unfinished[quantity])
        return counts

    @property
    def warnings(self) -> list[str]:
        """What is untidy in the counts as published."""
        return [*self.series.warnings, *(fault.message for fault in self.faults)]

    def dealt_with(self, fault: Fault) -> bool:
        """Whether `cautions` already describes this fault."""
        filled = fault.kind == "missing" and self.counts[fault.quantity].filled > 0
        return filled or fault.kind in ("spike", "frozen")

    def notices(self, quantities: Collection[str]) -> list[str]:
        """The reader's warnings, the faults of these quantities, and the `cautions`."""
        seen = [
            fault.finding
            for fault in self.faults
            if fault.quantity in quantities and not self.dealt_with(fault)
        ]
        return [*self.series.warnings, *seen, *self.cautions(quantities)]

    def cautions(self, quantities: Iterable[str]) -> list[str]:
        """The decisions on which R through time and the forecast rest, as sentences."""
        return [sentence for name in quantities for sentence in self._cautions(name)]

    def _cautions(self, quantity: str) -> Iterator[str]:
        counts, noun = self.counts[quantity], self.noun(quantity)
        if counts.filled:
            yield f"The {noun} are few and never zero, so a missing row counts as zero."
        if counts.silent:
            yield (
                f"A day with no new {noun} when some were due is taken to be covered by the next "
                f"report ({counts.silent} in all)."
            )
        for kind, outcome in _OUTCOMES.items():
            if decided := counts.reports.decided(kind):
                spans = (map(counts.date, sorted({each.first, each.last})) for each in decided[-3:])
                dates = " and ".join(" to ".join(map(str, span)) for span in spans)
                more = "Among others, the" if len(decided) > 3 else "The"
                yield f"{more} {noun} of {dates} {outcome}."
        if len(counts) and counts.end < self.series.end:
            yield f"The last report of {noun} is that of {counts.end}."
        if (draws := self.nowcast(quantity)) is not None:
            low, high = np.quantile(np.nansum(draws - counts.daily, axis=1), [0.05, 0.95])
            yield (
                f"Late reports will probably change the {noun} by {low:+,.0f} to {high:+,.0f}. "
                "R and the forecast use this nowcast."
            )
        if doubt := self.doubts.get(quantity):
            first = counts.date(len(counts) - doubt.days)
            outcome = (
                "R and the forecast allow for them to rise. If they are final, give --incomplete 0"
            )
            if self.at_face_value:
                outcome = (
                    "R and the forecast leave them out" if self.wary else "They are taken as final"
                )
            yield f"The {noun} from {first} on {_REASONS[doubt.reason]}. {outcome}."


class Settings(Source, frozen=True, kw_only=True):
    """The table `[brief]`, whose keys are the flags of `epiessay brief`."""

    place: Name | None = None
    population: Positive | None = None
    incomplete: Day | None = None
    disease: Name | None = None
    fatality: float | None = None
    infectiousness: Delay | None = None
    incubation: Delay | None = None
    illness: Delay | None = None
    reporting: Delay | None = None

    @property
    def files(self) -> list[str]:
        return [self.file] if isinstance(self.file, str) else self.file


def described(
    settings: Settings,
    dataset: Dataset,
    population: Population | None,
    blame: Callable[[str], AbstractContextManager[None]],
    default: Pathogen = pathogens.UNNAMED,
) -> Subject:
    """The subject that `settings` describe. `blame(name)` puts an error at that key or flag."""
    place, series = settings.place, dataset.series(settings.place)
    with blame("disease"):
        pathogen = pathogens.chosen(settings.disease, series.headings.values(), series.files)
    pathogen = pathogens.as_dated(pathogen if pathogen.named else default, series.headings)
    for name in pathogens.DELAYS:
        if delay := getattr(settings, name):
            with blame(name):
                pathogen = pathogens.with_delay(pathogen, name, delay.mean, delay.cv)
    if settings.fatality is not None:
        with blame("fatality"):
            pathogen = pathogens.with_fatality(pathogen, settings.fatality)
    left_out, final = settings.incomplete or 0, settings.incomplete is not None
    with blame("incomplete"):
        found = Subject(series, population, pathogen, left_out, final, dataset=dataset, place=place)
    if not found.quantities:
        raise UserError(series.place, "There are only recoveries. Add a file of cases or deaths.")
    return found


def load(inputs: Inputs, table: str = "brief", *, default: Pathogen = pathogens.UNNAMED) -> Subject:
    """The subject that a table of `essay.toml` describes."""
    settings = inputs.settings(Settings, table)
    dataset = inputs.dataset(settings.files, settings.hints)
    size = dataset.population(settings.place, settings.population)
    return described(settings, dataset, size, lambda key: inputs.blame(f"{table}.{key}"), default)


def read(inputs: Inputs, table: str = "brief") -> Subject:
    """`load` as the first brief starter's text describes it: COVID-19 by default, and `wary`."""
    subject = load(inputs, table, default=replace(pathogens.named("COVID-19"), named=False))
    pathogen = replace(subject.pathogen, seasonal=False)
    return replace(subject, pathogen=pathogen, at_face_value=True, wary=not subject.at_face_value)
