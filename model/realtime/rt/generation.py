"""The generation time in two forms: rounded to whole days for the fit, and as the user gave it.

The fit has no transmission within a day, which lengthens a short generation time. Its growth rate
is right all the same, so R is computed from that rate and the generation time as given.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Array
from model.delays import Gamma, from_day_one
from model.realtime.rt import inputs

_RATES = np.sinh(np.linspace(-3, 3, 601))


@dataclass(frozen=True)
class Generation:
    daily: Array
    given: Array | Gamma

    @classmethod
    def of(cls, given: ArrayLike | Gamma) -> "Generation":
        mass = inputs.distribution(
            "generation", given.daily() if isinstance(given, Gamma) else given
        )
        return cls(from_day_one(mass), given if isinstance(given, Gamma) else mass)

    def growth_and_reproduction(self, fitted: Array) -> tuple[Array, Array]:
        """The daily growth rates that `fitted` values of R sustain, and the true R of each."""
        whole_days = _log_reproduction(self.daily)
        rates = np.interp(np.log(fitted), whole_days, _RATES)
        if isinstance(self.given, Gamma):
            return rates, self.given.reproduction(rates)
        excess = np.interp(rates, _RATES, whole_days - _log_reproduction(self.given))
        return rates, fitted * np.exp(-excess)


def _log_reproduction(mass: Array) -> Array:
    """ln R at each growth rate r in `_RATES`, from R Σ_d mass[d] exp(−r d) = 1."""
    day = np.flatnonzero(mass)
    exponents = np.log(mass[day]) - np.outer(_RATES, day)
    top = exponents.max(axis=1)
    return np.asarray(-top - np.log(np.exp((exponents - top[:, None]).clip(-50)).sum(axis=1)))
