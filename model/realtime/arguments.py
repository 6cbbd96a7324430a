"""Checks the arrays that are passed to `reproduction`, `nowcast` and `forecast`."""

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Array
from model.checks import InputError

_LARGEST = 1e12


def numbers(
    name: str, values: ArrayLike, layout: str = "one number for each day", axes: int = 1
) -> Array:
    """`values` as floats with NaN where masked. `name` and `layout` are for error messages."""
    try:
        array: Array = np.ma.asarray(values, dtype=float).filled(np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{name}` must be {layout}: {error}.") from None
    if array.ndim != axes:
        raise InputError(f"`{name}` has shape {array.shape}, but must be {layout}.")
    for at in np.argwhere(np.abs(array) > _LARGEST)[:1].tolist():
        raise InputError(f"`{name}{at}` is {array[*at]:g}. Use NaN for a number that is not known.")
    return np.asarray(array)
