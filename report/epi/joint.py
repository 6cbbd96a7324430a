"""The settings and data of the joint model of several countries."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated

import numpy as np
from msgspec import Meta

from model import counts, sampling
from model.checks import InputError
from model.interventions import europe, europe_fit
from model.sampling.priors import GammaEffects
from report.epi import disease, facts
from report.epi.limits import People
from report.epi.places import Name, Source, up_to
from report.epi.priors import LogNormal
from report.errors import UserError
from report.sources import Series, key
from report.study import Count, Day, Inputs, Table


class Effects(Table, frozen=True):
    shape: Annotated[float, Meta(ge=0.01, le=1000)]
    rate: Annotated[float, Meta(ge=0.01, le=10_000)]


class Settings(Source, frozen=True, kw_only=True):
    measures: Name
    end: date
    first_deaths: Count
    lead: Annotated[int, Meta(ge=1, le=365)]
    seeding: Count
    random_seed: Day
    reproduction: LogNormal
    daily_seed: LogNormal
    local: LogNormal
    dispersion: LogNormal
    effects: Effects


class Measures(facts.Row, frozen=True):
    population: People
    fatality_rate: Annotated[float, Meta(gt=0, le=1)]
    self_isolation: date | None
    distancing: date | None
    schools_closed: date | None
    events_banned: date | None
    lockdown: date | None


@dataclass(frozen=True)
class Member:
    """A country of the joint model. `series` runs from the first day of seeding."""

    key: str
    name: str
    series: Series
    country: europe.Country


def members(inputs: Inputs) -> list[Member]:
    """The countries in the file of measures, with their deaths."""
    settings = inputs.part(Settings, "europe")
    listed = facts.read(inputs, settings.measures, Measures).values()
    if len(listed) < 2:
        raise UserError(settings.measures, "List two countries or more.")
    found = []
    for row in listed:
        with inputs.blame("europe", row.place):
            found.append(_member(settings.series(inputs, row.place), row, settings))
    return found


def model(inputs: Inputs, chosen: list[Member], effects: Effects) -> europe.Model:
    settings = inputs.part(Settings, "europe")
    priors = europe.Priors(
        reproduction=settings.reproduction.prior(),
        seed=settings.daily_seed.prior(),
        effects=GammaEffects(effects.shape, effects.rate),
        local=settings.local.prior(),
        dispersion=settings.dispersion.prior(),
    )
    countries = [place.country for place in chosen]
    return europe.Model(countries, priors, disease.delays(inputs), settings.seeding)


def fit(
    inputs: Inputs, chosen: list[Member], effects: Effects, effective: int
) -> tuple[sampling.Diagnostics, europe_fit.Findings | None]:
    """Sample to an `effective` sample size. The findings are None if the sampler's checks fail."""
    settings = inputs.part(Settings, "europe")
    with inputs.blame("europe"):
        joint = model(inputs, chosen, effects)
        posterior = joint.sample(seed=settings.random_seed, effective=effective)
    return posterior.diagnostics, europe_fit.findings(joint, posterior, settings.random_seed)


def _member(published: Series, row: Measures, settings: Settings) -> Member:
    if settings.seeding > settings.lead:
        raise InputError("Seeding must end before the deaths are counted. Make `lead` longer.")
    deaths = up_to(published, settings.end).deaths
    if deaths.max() > row.population * row.fatality_rate:
        raise InputError(
            f"More people died than {row.population:,.0f} can lose at a fatality rate of "
            f"{row.fatality_rate:g}. Correct those numbers in {settings.measures}."
        )
    reached = np.flatnonzero(deaths >= settings.first_deaths)
    if not reached.size:
        raise InputError(
            f"Fewer than {settings.first_deaths} deaths were recorded by {settings.end}. "
            f"Set `end` later, or take the country out of {settings.measures}."
        )
    start = published.date(reached[0]) - timedelta(settings.lead)
    series = published.between(start, settings.end)
    dates = {name: getattr(row, name) for name in europe.EFFECTS[1:]}
    country = europe.Country(
        deaths=counts.observed(series.daily("deaths"), first=settings.lead),
        days=len(series),
        population=row.population,
        fatality=row.fatality_rate,
        measures={name: series.day(when) for name, when in dates.items() if when},
    )
    return Member(key(row.place), row.place, series, country)
