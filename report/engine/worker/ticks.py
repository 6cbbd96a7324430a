"""Caching an axis's ticks, which matplotlib would compute fifteen times in one drawing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# These are private, so a version of matplotlib without them is only slower.
_REPEATED = ("_update_ticks", "_get_ticklabel_bboxes")


@contextmanager
def ticks_kept(figure: Figure) -> Iterator[None]:
    """Reuse each panel's ticks until it moves. Polar and 3D panels are left as they are."""
    plain = [axes for axes in figure.axes if type(axes) is Axes]
    methods = [
        (axis, name)
        for axes in plain
        for axis in (axes.xaxis, axes.yaxis)
        for name in _REPEATED
        if hasattr(axis, name)
    ]
    for axis, name in methods:
        setattr(axis, name, _cached(getattr(axis, name), axis.axes))
    try:
        yield
    finally:
        for axis, name in methods:
            delattr(axis, name)


def _cached(method: Callable[..., Any], axes: Axes) -> Callable[..., Any]:
    last: dict[str, Any] = {}

    def call(*arguments: object) -> Any:
        key = axes.bbox.bounds, axes.viewLim.bounds, arguments
        if last.get("key") != key:
            last.update(key=key, result=method(*arguments))
        return last["result"]

    return call
