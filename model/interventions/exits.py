"""How the strong and weak epidemic ends, for each contact rate that its last phase might have."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from model import checks
from model.arrays import Array
from model.interventions import strong_weak


@dataclass(frozen=True)
class Outcomes:
    """One entry for each rate tried.

    `duration` counts the days from the last change until fewer than one person is infected or
    contagious for good. It is infinite where the run stops first.
    """

    infected: Array
    deaths: Array
    peak_daily_deaths: Array
    duration: Array


def sweep(
    model: strong_weak.Model,
    *,
    seed: float,
    earlier: Array,
    changes: Sequence[int],
    rates: Array,
    shielded: float | None = None,
    days: int,
) -> Outcomes:
    """Follow the `earlier` phases' rates by each of `rates`, for `days` after the last change.

    From that change on, the weak have the rate `shielded` instead, if there is one.
    """
    last_change = changes[-1] if changes else 0
    strong = np.column_stack([np.tile(earlier, (len(rates), 1)), rates])
    weak = None if shielded is None else np.append(earlier, shielded)
    run = strong_weak.simulate(
        model, seed=seed, strong=strong, weak=weak, changes=changes, days=last_change + days
    )
    going = run.active[:, last_change:] >= 1
    duration = (going * np.arange(1, days + 2)).max(axis=1)
    return Outcomes(
        infected=run.ever_infected[:, -1],
        deaths=run.dead[:, -1],
        peak_daily_deaths=np.diff(run.dead).max(axis=1),
        duration=np.where(going[:, -1], np.inf, duration),
    )


def infections_at_capacity(in_hospital: float, admitted: float, stay: float) -> float:
    """The daily infections that keep `in_hospital` beds full, if each admission lasts `stay`."""
    checks.positive("The number in hospital", in_hospital)
    checks.positive("The share admitted", admitted)
    checks.positive("The stay in hospital", stay)
    return in_hospital / (stay * admitted)
