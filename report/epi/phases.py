"""The strong and weak model as `essay.toml` sets it up, and the places that it is fitted to.

The model has two groups: the strong recover and the weak die. A phase is a period with one contact
rate, and the seed is the number infected at the start.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated

import numpy as np

from model.delays import from_day_one
from model.interventions import phase_fit, phase_posterior, strong_weak
from report.epi import disease
from report.epi.limits import Days, Draws, NotEmpty, People
from report.epi.places import Files, Name, Source
from report.epi.priors import LogNormal
from report.hints import Hints
from report.sources import Series, key
from report.study import Count, Day, Inputs, NonNegative, Positive, Share, Table


class Fixed(Table, frozen=True):
    incubation: Days
    dying: Days


class ModelSettings(Table, frozen=True):
    weak_share: Share
    weak_spread: NonNegative
    healing: Days
    fixed: Fixed


class Published(Table, frozen=True):
    rates: list[NonNegative]
    seed: Positive | None = None


class Entry(Table, frozen=True):
    """One of `[[phases.places]]`. Its `file` and `hints` override those of `[phases]`."""

    place: Name
    population: People
    start: date
    changes: tuple[Count, ...]
    published: Published | None = None
    file: Files | None = None
    hints: Hints | None = None


class Settings(Source, frozen=True, kw_only=True):
    end: date
    fewest_deaths: Count
    places: Annotated[list[Entry], NotEmpty]
    totals: bool = True
    random_seed: Day
    effective: Draws
    seed: LogNormal
    rate: LogNormal
    dispersion: LogNormal

    def sample(self, problem: phase_fit.Problem) -> phase_posterior.PhasePosterior:
        priors = phase_posterior.Priors(
            self.seed.prior(), self.rate.prior(), self.dispersion.prior()
        )
        return phase_posterior.sample(
            problem, priors, seed=self.random_seed, effective=self.effective
        )


@dataclass(frozen=True)
class Fitted:
    """A place and its least-squares fit. `series` runs from day 0 to the end of the data."""

    name: str
    series: Series
    published: Published | None
    problem: phase_fit.Problem
    fit: phase_fit.PhaseFit

    @property
    def key(self) -> str:
        return key(self.name)


def distributed(inputs: Inputs, population: float) -> strong_weak.Model:
    """The model with incubation and illness spread out as in `[delays]`."""
    chosen, delays = inputs.settings(ModelSettings, "strong_weak"), disease.delays(inputs)
    with inputs.blame("strong_weak"):
        return strong_weak.Model(
            population,
            chosen.weak_share,
            chosen.weak_spread,
            incubation=delays.incubation,
            healing=strong_weak.exactly(chosen.healing),
            dying=delays.illness,
        )


def fixed(inputs: Inputs, population: float) -> strong_weak.Model:
    """The model in which each delay lasts the same for everyone."""
    days = inputs.settings(ModelSettings, "strong_weak").fixed
    return replace(
        distributed(inputs, population),
        incubation=strong_weak.exactly(days.incubation),
        dying=strong_weak.exactly(days.dying),
    )


def narrow(inputs: Inputs, population: float) -> strong_weak.Model:
    """The distributed model, with its delays in the narrow convention."""
    model, delays = distributed(inputs, population), disease.narrow_delays(inputs)
    return replace(model, incubation=delays.incubation, dying=delays.illness)


def as_published(inputs: Inputs, population: float) -> strong_weak.Model:
    """Piette's own form: narrow delays, with incubation a day longer and death a day sooner."""
    model = narrow(inputs, population)
    longer, sooner = np.append(0, model.incubation), from_day_one(model.dying[1:])
    return replace(model, incubation=longer, dying=sooner)


def first(inputs: Inputs) -> Fitted:
    """The first place of `[[phases.places]]`, as the study `phases` fitted it."""
    place: Fitted = inputs.result("phases")["first"]
    return place
