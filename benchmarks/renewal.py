"""A batch of renewal trajectories against the same equations in plain Python loops."""

import time
import timeit

import numpy as np

from model import renewal
from model.arrays import Array
from report.epi.surveillance import pathogens

RUNS, DAYS, SUSCEPTIBLE, FATALITY = 1000, 365, 66e6, 0.01
DELAYS = pathogens.named("COVID-19").discretised()


def looped(reproduction: float) -> list[tuple[float, float, float, float]]:
    infectiousness, outcome = DELAYS.infectiousness.tolist(), DELAYS.outcome.tolist()
    susceptible, infectious, recovered, dead = SUSCEPTIBLE, 1.0, 0.0, 0.0
    history, rows = [1.0], [(susceptible, infectious, recovered, dead)]
    for _ in range(DAYS):
        pressure = ending = 0.0
        for lag in range(1, min(len(history) + 1, len(infectiousness))):
            pressure += history[-lag] * infectiousness[lag]
        for lag in range(1, min(len(history) + 1, len(outcome))):
            ending += history[-lag] * outcome[lag]
        infected = min(susceptible, reproduction * susceptible / (SUSCEPTIBLE + 1) * pressure)
        history.append(infected)
        susceptible -= infected
        infectious += infected - ending
        recovered += (1 - FATALITY) * ending
        dead += FATALITY * ending
        rows.append((susceptible, infectious, recovered, dead))
    return rows


def batched(reproduction: Array) -> list[Array]:
    run = renewal.simulate(
        reproduction[:, None],
        days=DAYS,
        delays=DELAYS,
        susceptible=SUSCEPTIBLE,
        initial=1,
        fatality=FATALITY,
    )
    return [run.susceptible, run.infectious, run.recovered, run.dead]


def main() -> None:
    reproduction = np.linspace(0.8, 4, RUNS)
    start = time.perf_counter()
    rows = [looped(value) for value in reproduction.tolist()]
    slow = time.perf_counter() - start
    fast = min(timeit.repeat(lambda: batched(reproduction), number=1, repeat=5))
    difference = np.abs(np.stack(batched(reproduction), axis=-1) - rows).max()
    print(f"{RUNS:,} trajectories of {DAYS} days: loops {slow:.2f} s, batch {1000 * fast:.1f} ms")
    print(f"{slow / fast:.0f} times as fast; largest difference {difference:.1e} people")


if __name__ == "__main__":
    main()
