"""How a model refuses its input."""

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Array


class InputError(ValueError):
    """The parameters or the data cannot give an answer. The message says what to change."""


class FitError(InputError):
    """A fit found no answer that can be trusted."""


def non_negative(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value, dtype=float)
    return _require(name, array, array >= 0, "zero or more")


def positive(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value, dtype=float)
    return _require(name, array, array > 0, "above zero")


def share(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value, dtype=float)
    return _require(name, array, (array >= 0) & (array <= 1), "from 0 to 1")


def whole(name: str, value: int, least: int = 0) -> int:
    if not np.isfinite(value) or value != int(value) or value < least:
        raise InputError(f"{name} is {value}, but must be a whole number, {least} or more.")
    return int(value)


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole("The random seed", seed))


def levels(value: ArrayLike) -> Array:
    array = np.atleast_1d(np.asarray(value, dtype=float))
    if array.ndim != 1 or not ((array > 0) & (array < 1)).all():
        raise InputError(
            f"The levels are {array.tolist()}, but must be a list of probabilities strictly "
            "between 0 and 1, such as [0.05, 0.5, 0.95]."
        )
    return array


def _require(name: str, array: Array, allowed: ArrayLike, rule: str) -> Array:
    wrong = ~(np.isfinite(array) & np.asarray(allowed, dtype=bool))
    if wrong.any():
        raise InputError(f"{name} is {array[wrong].flat[0]:g}, but must be a finite number {rule}.")
    return array
