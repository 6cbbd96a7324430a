"""How often the one-country 95% intervals hold the truth, on simulated outbreaks."""

from collections import Counter

import numpy as np

from model import counts
from model.interventions import count_fit
from model.sampling.priors import LogNormal
from report.epi.surveillance import pathogens

OUTBREAKS, DAYS, CHANGE = 200, 80, 35
DELAYS = pathogens.named("COVID-19").discretised()
PRIORS = count_fit.Priors(LogNormal(2.5, 0.7), LogNormal(30, 5), LogNormal(7.4, 1))
# The truths are not drawn from the priors, which would make the test true by construction.
RANGES = {"I0": (10, 1000), "dispersion": (3, 30), "R": (1.6, 3.5), "later R": (0.6, 1.4)}


def trial(change: int | None, rng: np.random.Generator) -> None:
    model = count_fit.Model(DELAYS, 5e7, 0.01, PRIORS, change)
    names = list(RANGES)[: len(model.point_priors)]
    low, high = np.log([RANGES[name] for name in names]).T
    truths = rng.uniform(low, high, (OUTBREAKS, len(names)))
    outbreaks = counts.simulate(model.deaths(truths, DAYS), np.exp(truths[:, 1]), rng)

    held: Counter[str] = Counter()
    routes: Counter[str] = Counter()
    for seed, (truth, daily) in enumerate(zip(np.exp(truths), outbreaks, strict=True)):
        if daily.sum() < count_fit.FEWEST_DEATHS:
            routes["too few deaths"] += 1
            continue
        fit = count_fit.fit(daily, model, seed=seed)
        routes[fit.posterior.diagnostics.method if fit.posterior.trusted else "not trusted"] += 1
        found = (fit.initial, fit.dispersion, fit.reproduction, fit.later)
        for name, value, interval in zip(names, truth, found, strict=False):
            held[name] += interval is not None and value in interval
    fitted = OUTBREAKS - routes["too few deaths"] - routes["not trusted"]
    title = "constant R" if change is None else f"R changing on day {change}"
    print(f"{OUTBREAKS} outbreaks, {title} ({', '.join(f'{n} {r}' for r, n in routes.items())})")
    print("  held the truth:", ", ".join(f"{name} {held[name] / fitted:.1%}" for name in names))


def main() -> None:
    for change in (None, CHANGE):
        trial(change, np.random.default_rng(1))


if __name__ == "__main__":
    main()
