"""What the studies of SIR share: the epidemic that they start from, and its rates from data."""

from typing import Any

from model.classical import rates, sir
from report.epi.limits import People, Period, Reproduction
from report.sources import Series
from report.study import Inputs, Positive, Table


class Unmitigated(Table, frozen=True):
    population: People
    initial: Positive
    reproduction: Reproduction
    duration: Period


def epidemic(reproduction: float, duration: float, seed: float, immune: float = 0) -> sir.Epidemic:
    return sir.Epidemic(reproduction / duration, 1 / duration, seed, immune=immune)


def unmitigated(inputs: Inputs) -> tuple[Unmitigated, sir.Epidemic]:
    """The settings of `[singapore]`, and its SIR epidemic with no intervention."""
    settings = inputs.part(Unmitigated, "singapore")
    with inputs.blame("singapore.initial"):
        seed = settings.initial / settings.population
        return settings, epidemic(settings.reproduction, settings.duration, seed)


def horizon(*runs: sir.Run) -> float:
    """The days to draw: until each run's infectious have fallen to a hundredth of their peak."""
    return max(run.last_day_above(run.peak.height / 100) for run in runs)


def describe_slope(slope: rates.Slope, series: Series, sign: int = 1) -> dict[str, Any]:
    """A regression's window, rate and quality. A `sign` of −1 makes a fall's rate positive."""
    return {
        "start": series.date(slope.days[0]),
        "end": series.date(slope.days[-1]),
        "days": len(slope.days),
        "rate": sign * slope.fit.rate,
        "first_half": sign * slope.halves[0],
        "second_half": sign * slope.halves[1],
        "rms": slope.fit.rms,
        "r_squared": slope.fit.r_squared,
    }
