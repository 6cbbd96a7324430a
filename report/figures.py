"""Drawing helpers for studies. Figures are made at their printed size, in the page's typeface."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from numbers import Real
from typing import Any, Generic, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from report.palette import look

TEXT_WIDTH = 160 / 25.4  # In inches.

Step = TypeVar("Step")

# As `rcdefaults` would, but that reads every style sheet first.
_KEPT = "backend", "interactive"
mpl.rcParams.update({key: value for key, value in mpl.rcParamsDefault.items() if key not in _KEPT})
mpl.rcParams.update(
    {
        "font.family": ["cmr10"],
        "font.size": 9,
        "mathtext.fontset": "cm",
        "axes.formatter.use_mathtext": True,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.titlepad": 4,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.xmargin": 0.02,
        "lines.linewidth": 1.3,
        "legend.fontsize": 8.5,
        "legend.frameon": False,
        "legend.handlelength": 2.6,
        "legend.columnspacing": 1.4,
        "legend.borderpad": 0.1,
        "xtick.labelsize": 8,
        "ytick.labelsize": 8,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "figure.constrained_layout.w_pad": 0.05,
        "figure.constrained_layout.wspace": 0.04,
        "figure.constrained_layout.hspace": 0.04,
        "pdf.fonttype": 42,
    }
)


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 2.4, width: float = 1, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure `height` inches tall and `width` times the text's width, and its axes in order."""
    figure = Figure(figsize=(width * TEXT_WIDTH, height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for panel in axes:
        panel.xaxis.set_major_formatter(_tick_label)
        panel.yaxis.set_major_formatter(_tick_label)
    return figure, axes


def line(axes: Axes, x: Any, y: ArrayLike, key: str | int = 0, **style: Any) -> None:
    """Draw a curve. `key` picks its style: a compartment, a place or a position in a sweep."""
    usual = look(key)
    dashes = (0, usual.dashes) if usual.dashes else "-"
    axes.plot(x, y, **{"color": usual.colour, "linestyle": dashes, **style})


def points(axes: Axes, x: Any, y: ArrayLike, key: str | int = "dead", **style: Any) -> None:
    """Draw recorded values as markers. By default they are black stars, as for deaths."""
    usual = look(key)
    size = 4.5 if usual.marker == "*" else 2.6
    defaults = {"color": usual.colour, "marker": usual.marker, "markersize": size}
    axes.plot(x, y, **{"linestyle": "", "markeredgewidth": 0, **defaults, **style})


def band(
    axes: Axes, x: Any, low: ArrayLike, high: ArrayLike, key: str | int = 0, **style: Any
) -> None:
    axes.fill_between(x, low, high, **{"color": look(key).colour, "alpha": 0.2, "lw": 0, **style})


def bars(
    axes: Axes, x: Any, low: ArrayLike, high: ArrayLike, key: str | int = 0, **style: Any
) -> None:
    """Draw a vertical line from `low` to `high` at each `x`."""
    axes.vlines(x, low, high, **{"color": look(key).colour, **style})


def guide(axes: Axes, *, x: Any = None, y: float | None = None, **style: Any) -> None:
    """A thin grey reference line across the panel, at `x` or at `y`."""
    style = {"color": look("guide").colour, "linewidth": 0.7, "linestyle": ":", **style}
    if x is not None:
        axes.axvline(x, **style)
    if y is not None:
        axes.axhline(y, **style)


def at_least(values: ArrayLike, floor: float = 1) -> Any:
    """Leave out the values under `floor`, as a logarithmic axis needs."""
    return np.ma.masked_less(np.asarray(values, dtype=float), floor)


def logarithmic(axes: Axes, floor: float | None = None, *, along: str = "y") -> None:
    """Make an axis logarithmic, after drawing on it."""
    axes.set(**{f"{along}scale": "log"})
    if floor is not None:
        axes.set(**{f"{along}lim": (floor, None)})
    axis = axes.yaxis if along == "y" else axes.xaxis
    low, high = axis.get_view_interval()
    if low > 1e-4 and high < 1e6:
        axis.set_major_formatter(_tick_label)
    if high < 30 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    elif high < 100 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
    axis.set_minor_locator(ticker.NullLocator())


def calendar(axes: Axes, most: int = 6) -> None:
    """Label the x axis with up to `most` dates, after drawing on it."""
    first, last = axes.get_xlim()
    locator: dates.DateLocator
    if last - first > 75:
        step = next((n for n in (1, 2, 3, 4, 6) if (last - first) / 30.4 / n <= most), 12)
        locator = dates.MonthLocator(range(1, 13, step))  # type: ignore[no-untyped-call]
    else:
        step = int(np.ceil((last - first) / 7 / most))
        locator = dates.WeekdayLocator(0, interval=step)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)

    def label(value: float, _: object) -> str:
        day = dates.num2date(value)  # type: ignore[no-untyped-call]
        return f"{day:%b %Y}" if last - first > 300 else f"{day.day} {day:%b}"

    axes.xaxis.set_major_formatter(label)


def legend(figure: Figure, columns: int | None = None) -> None:
    """One legend for all the panels, above them, where it can cover nothing."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    figure.legend(
        entries.values(), entries.keys(), loc="outside upper center", ncols=columns or len(entries)
    )


def days_from(start: date) -> str:
    """The label of an axis that counts days."""
    return f"Days from {start.day} {start:%B %Y}"


def literal(text: str) -> str:
    """Escape a name from the data, so that matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


@dataclass(frozen=True)
class Frames(Generic[Step]):
    """A figure for each of `values`. Print shows the `chosen` one, and the web page has a slider.

    `label` is the slider's label, and `shown` turns a value into the text beside it.
    """

    draw: Callable[[Step], Figure]
    values: Iterable[Step]
    chosen: Step
    label: str
    shown: Callable[[Step], str] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", tuple(self.values))
        if not callable(self.draw):
            raise TypeError("Frames needs a function that draws one value, not a figure")
        if not any(_same(value, self.chosen) for value in self.values):
            raise ValueError(
                f"the chosen frame, {_in_words(self.chosen)}, is not among the values "
                f"({', '.join(map(_in_words, self.values))}). Add it to them"
            )

    @property
    def position(self) -> int:
        return [_same(value, self.chosen) for value in self.values].index(True)

    @property
    def steps(self) -> list[str]:
        if self.shown:
            return [str(self.shown(value)) for value in self.values]
        wordings = ([_in_words(value, digits) for value in self.values] for digits in range(3, 8))
        distinct = (steps for steps in wordings if len(set(steps)) == len(steps))
        return next(distinct, list(map(_in_words, self.values)))

    def still(self) -> Figure:
        return self.draw(self.chosen)


def _same(value: Any, other: Any) -> bool:
    # The 0.3 of `np.arange(0, 1, 0.1)` is not quite 0.3.
    if isinstance(value, Real) and isinstance(other, Real):
        return math.isclose(value, other, abs_tol=1e-12)
    return bool(value == other)


def _in_words(value: object, digits: int = 7) -> str:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if isinstance(value, date):
        return f"{value.day} {value:%B %Y}"
    if isinstance(value, float | np.floating):
        number = round(float(value), 10) + 0  # Adding 0 turns -0.0 into 0.0.
        if float(f"{number:.5g}") != number:
            # A value with so many digits is an estimate, which the page must not publish unrounded.
            number = float(f"{number:.{digits}g}")
        return f"{number:,.7g}".replace("-", "\N{MINUS SIGN}")
    return str(value)


def _tick_label(value: float, _: object) -> str:
    text = f"{round(value, 10):,.10g}"
    return f"$-{text[1:].replace(',', '{,}')}$" if value < -1e-10 else text.lstrip("-")
