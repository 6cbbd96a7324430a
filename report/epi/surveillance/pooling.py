"""The seasonal forecast of one place, which also learns from the file's other places."""

from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from model.arrays import Array
from model.checks import InputError
from model.realtime import scoring
from model.realtime.forecasting import mixture, seasonal
from model.realtime.forecasting.seasonal import terms
from model.tidying import WEEK
from report.epi.surveillance.pathogens import UNNAMED
from report.epi.surveillance.subject import Subject, Unsupported
from report.errors import UserError
from report.sources import Dataset

# More places than this would add time, and little else.
_MOST = 60


class _Request(NamedTuple):
    quantity: str
    today: date
    levels: tuple[float, ...]
    final: bool


def forecast(
    subject: Subject, quantity: str, today: date, levels: Array, *, final: bool
) -> Array | None:
    """Quantiles of the next four weeks, or None if the disease or the record shows no seasons.

    Counts that are `final` are taken as they stand.
    """
    if not subject.pathogen.seasonal or subject.dataset is None:
        return None
    request, place = _Request(quantity, today, tuple(levels), final), subject.whole.place
    own = _weekly(subject, request)
    if np.isfinite(own[0]).sum() < terms.YEAR:
        return None
    peers = _peers(subject.dataset, subject.left_out, subject.at_face_value, subject.wary)
    weekly, made = _pooled(peers, request)
    found = made[place] if place in made else _forecasts(weekly | {place: own}, request)[place]
    return found if np.isfinite(found).all() else None


@lru_cache(maxsize=1)
def _peers(dataset: Dataset, left_out: int, at_face_value: bool, wary: bool) -> tuple[Subject, ...]:
    """The file's places. `--all` asks for the same ones for each place, and so reads them once."""
    places, found = list(dataset.places), []
    for place in places[:: len(places) // (_MOST + 1) + 1]:
        with suppress(UserError, InputError):
            series, how = dataset.series(place), (left_out, at_face_value, wary)
            found.append(Subject(series, None, UNNAMED, *how, dataset, place))
    return tuple(found)


@lru_cache(maxsize=4)
def _pooled(
    peers: tuple[Subject, ...], request: _Request
) -> tuple[dict[str, Array], dict[str, Array]]:
    """Each place's weekly totals, and its forecast."""
    weekly = {}
    for subject in peers:
        if request.quantity in subject.quantities:
            with suppress(Unsupported):
                weekly[subject.whole.place] = _weekly(subject, request)
    return weekly, _forecasts(weekly, request) if weekly else {}


def _forecasts(weekly: dict[str, Array], request: _Request) -> dict[str, Array]:
    totals = np.stack(np.broadcast_arrays(*weekly.values()), axis=1)
    begun = np.isfinite(totals[0]).any(axis=0).argmax()
    last, levels = np.datetime64(request.today), np.array(request.levels)
    return dict(zip(weekly, seasonal.forecast(totals[..., begun:], last, levels), strict=True))


def _weekly(subject: Subject, request: _Request) -> Array:
    quantity, today, _, final = request
    return scoring.weekly(draws_to(subject, quantity, today, WEEK * seasonal.HISTORY, final=final))


def draws_to(subject: Subject, quantity: str, today: date, days: int, *, final: bool) -> Array:
    """Draws of the final counts of the `days` up to `today`, (draws, days). NaN is unknown."""
    counts = subject.fine_counts(quantity)
    drawn = None if final else subject.draws(quantity)
    known = counts.daily[None] if drawn is None else mixture.representative(drawn)
    day = np.arange(-days, 0) + counts.day(today) + 1
    inside = (day >= 0) & (day < known.shape[1])
    found = np.full((len(known), days), np.nan)
    found[:, inside] = known[:, day[inside]]
    return found
