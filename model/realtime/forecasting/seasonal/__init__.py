"""Forecasts of a disease that returns each year, for all of a file's places at once.

The weights start from those of earlier influenza seasons, and move towards the places' own past.
"""

from functools import partial

import numpy as np
from scipy import special

from model.arrays import Array
from model.realtime.forecasting import mixture, weights
from model.realtime.forecasting.regression import Regression, Signals, stacked
from model.realtime.forecasting.seasonal import terms
from model.realtime.scoring import LEVELS

# The weeks of history that are learnt from, and those that the last week's terms need.
HISTORY, _NEEDED = 5 * terms.YEAR, terms.YEAR + 2
# The prior SD of each weight's change, and the weeks of history that move the spread half way.
_FLEXIBILITY, _SETTLING = 0.03, 50
# The share of the variance of a week's errors that all places have in common.
_COMMON = 0.3
# New seasons have larger errors. Unwidened, the worst season's 90% intervals held only 85%.
_WIDENING = 1.1


def forecast(totals: Array, last: np.datetime64, levels: Array = LEVELS) -> Array:
    """Quantiles of the four weeks after `last`, (places, 4, levels).

    `totals` are weekly, (draws, places, weeks), and NaN where unknown. Counts that are certain need
    one draw. A place that has too few of its last weeks gets NaN.
    """
    history = terms.read(np.median(totals, axis=0)[:, -HISTORY:], last)
    fitted = adapted(weights.regression("influenza"), history)
    found = terms.read(totals[..., -_NEEDED:], last)
    change, spread = (
        {name: np.asarray(term)[..., -1] for name, term in part.items()}
        for part in (found.change, found.spread)
    )
    today = Signals(found.size[..., -1], change, spread)
    return mixture.quantiles(partial(fitted, today), len(totals), levels)


def adapted(usual: Regression, history: Signals) -> Regression:
    """The `usual` weights, moved towards those that fit `history`, (places, weeks)."""
    change, spread = np.array(list(usual.change.values())), np.array(list(usual.spread.values()))
    if not _peaks_in_winter(history):
        change[[name.startswith("calendar") for name in usual.change]] = 0
    rows, scales = stacked(history.change, list(usual.change)), usual.scales(history).mean(axis=-1)
    for week in range(change.shape[1]):
        followed = terms.shifted(history.size, -week - 1) - history.size
        x, y = rows / scales[..., week, None], followed / scales[..., week]
        change[:, week] += _step(x, y - x @ change[:, week])
        errors = np.abs(y - x @ change[:, week])
        if weeks := np.isfinite(errors).any(axis=0).sum():
            widening = max(np.nanquantile(errors, 0.8) / special.stdtrit(usual.freedom, 0.9), 0.5)
            spread[0, 2 * week : 2 * week + 2] += np.log(widening) * weeks / (weeks + _SETTLING)
    spread[0] += np.log(_WIDENING)
    return Regression(
        usual.freedom,
        dict(zip(usual.change, change, strict=True)),
        dict(zip(usual.spread, spread, strict=True)),
    )


def _step(rows: Array, errors: Array) -> Array:
    """The change in weights: a ridge regression of standardised, clipped `errors` on `rows`."""
    known = np.isfinite(errors)
    both = np.where(known[..., None], np.dstack([rows, errors.clip(-2.5, 2.5)]), 0)
    # Generalised least squares, since the places' errors in one week are correlated.
    places = known.sum(axis=0).clip(1)[:, None]
    common = 1 - (1 + places * _COMMON / (1 - _COMMON)) ** -0.5
    both = (both - common * both.sum(axis=0) / places)[known]
    x, y = both[:, :-1], both[:, -1]
    return np.asarray(np.linalg.solve(x.T @ x + np.eye(x.shape[1]) / _FLEXIBILITY**2, x.T @ y))


def _peaks_in_winter(history: Signals) -> bool:
    """Whether counts have been larger in January than in July, as the calendar terms assume."""
    winter = np.add(history.change["calendar: cos 1"], history.change["calendar: sin 1"] / 2)
    cold, warm = (history.size[:, weeks] for weeks in (winter > 0.5, winter < -0.5))
    if np.isnan(cold).all() or np.isnan(warm).all():
        return False
    return bool(np.nanmean(cold) - np.nanmean(warm) > np.log(1.5))
