"""The drawings of the counts, of R through time and of the forecast."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
from anyascii import anyascii
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine

from model.arrays import Array
from model.interval import Band
from model.realtime import scoring
from model.tidying import WEEK
from report import figures
from report.epi.drawing import LOOKS, intervals
from report.epi.surveillance.counts import Counts
from report.epi.surveillance.outlook import RECORD_WEEKS, Outlook
from report.epi.surveillance.transmission import Transmission

# The range of R that is always worth drawing, and ticks for a narrow, a middling and a wide one.
_LOWEST_R, _HIGHEST_R = 0.2, 10
_TICKS = {2.5: (0.4, 0.5, 0.6, 0.8, 1, 1.2, 1.5, 2), 8: (0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5)}
_LEGEND = 0.24  # inches
# All but the Latin letters and the punctuation that the brief's font has.
_NOT_IN_THE_FONT = re.compile(r"[^ -~À-ÖØ-öø-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț‘’“”–—]")


def counts(
    shown: Sequence[Counts], interval: str, nowcasts: Mapping[str, Array | None] | None = None
) -> Figure:
    """Each report as a bar over the days that it covers. A day with no report stays empty."""
    figure, axes = figures.panels(len(shown), 1, height=0.4 + 0.95 * len(shown), sharex=True)
    unit = {"daily": "day", "weekly": "week", "monthly": "month"}[interval]
    for panel, each in zip(axes, shown, strict=True):
        scale = {"day": 1, "week": WEEK}.get(unit) or each.published.over_days(each.lengths)
        heights = np.maximum(each.published.daily, 0) * scale
        trusted = each.daily * scale
        edges = np.datetime64(each.start, "h") + 24 * np.arange(len(each) + 1) - 12
        bars = {"step": "post", "alpha": 0.4}
        figures.band(panel, edges, 0, np.nan_to_num(np.append(trusted, 0)), "guide", **bars)
        top = np.nanmax([5, *trusted])
        if (draws := (nowcasts or {}).get(each.quantity)) is not None:
            low, trusted, high = np.quantile(draws, [0.05, 0.5, 0.95], axis=0) * scale
            # Each day is drawn from edge to edge, so that the last has its full width too.
            low, high = np.where(high > low, [low, high], np.nan).repeat(2, axis=1)
            figures.band(panel, np.repeat(edges, 2)[1:-1], low, high, 1, alpha=0.3)
            top = max(top, min(np.nanmax([0, *high]), 2 * np.nanmax(trusted)))
        if unit == "day" and len(each) >= WEEK:
            mean = _week_mean(trusted)
            figures.line(panel, edges[:-1] + 12, mean, LOOKS[each.quantity], linestyle="-")
        if each.backlogs.size:
            middles = edges[each.backlogs] + 12
            ends = np.minimum(heights[each.backlogs], top)
            figures.bars(panel, middles, 0, ends, 2, linewidth=0.6)
            figures.points(panel, middles, ends, 2, markersize=4)
        panel.set(ylabel=f"{each.noun.capitalize()} a {unit}", ylim=(0, 1.07 * top))
        panel.locator_params(axis="y", integer=True, nbins=4)
    first = min(each.date(max(int(np.argmax(each.reported > 0)) - 31, 0)) for each in shown)
    axes[0].set_xlim(left=np.datetime64(first, "h") - 24)  # type: ignore[arg-type]
    figures.calendar(axes[-1], most=7)
    figure.align_ylabels()
    return finished(figure, legend=False)


def reproduction(
    found: Sequence[Transmission], height: float = 1.9, *, growth: bool = False
) -> Figure:
    """Draw R, or the weekly `growth` factor. Days with under half reported so far are dotted."""
    figure, [axes] = figures.panels(height=height)
    ends = [0.8, 1.25]
    for each in reversed(found):
        band: Band = each.estimate
        key, day = LOOKS[each.counts.quantity], np.arange(len(each.counts))
        if growth:
            factors = np.exp(WEEK * np.array([*vars(each.estimate.growth).values()]))
            band = Band(*factors)
        dates = np.datetime64(each.counts.start) + day
        informed = each.informed if each.informed.any() else day >= 0
        label = {"label": f"From {each.counts.noun}", "linestyle": "-"}
        parts = [(day <= each.today, 0.2, label), (day >= each.today, 0.08, {"linestyle": ":"})]
        # Only the first estimate is drawn past its `today`. The others would only hide it.
        for part, shade, style in parts if each is found[0] else parts[:1]:
            low, median, high = (
                np.where(part & informed, line, np.nan)
                for line in (band.low, band.median, band.high)
            )
            figures.band(axes, dates, low, high, key, alpha=shade)
            figures.line(axes, dates, median, key, **style)
        if informed[each.today]:
            figures.points(
                axes, [each.date], [band.median[each.today]], key, marker="o", markersize=4
            )
            ends += [band.low[each.today], band.high[each.today]]
        ends.append(max(band.median[informed].min(), _LOWEST_R / 4))
        ends += list(np.clip([*band.low[informed], *band.high[informed]], _LOWEST_R, _HIGHEST_R))
    figures.guide(axes, y=1)
    axes.set_ylabel("Factor of growth a week" if growth else "$R$, by day of infection")
    _ratios(axes, max(min(ends), 0.01) / 1.05, 1.05 * max(ends))
    last = max(each.counts.end for each in found)
    axes.set_xlim(right=np.datetime64(last) + 2)  # type: ignore[arg-type]
    figures.calendar(axes, most=7)
    return finished(figure)


def forecast(
    outlook: Outlook, records: Mapping[str, scoring.Record], quantities: Sequence[str]
) -> Figure:
    figure, axes = figures.panels(1, len(quantities), height=1.7)
    for panel, quantity in zip(axes, quantities, strict=True):
        if record := records.get(quantity):
            made, today = record.ahead == 1, len(outlook.daily[quantity]) - 1
            dates = [outlook.date((day - today) / WEEK + 1) for day in record.origin[made]]
            intervals(panel, dates, record.forecast[made], 6, "Forecast a week before")
        ahead = [outlook.date(week + 1) for week in range(len(outlook.coming[quantity]))]
        intervals(panel, ahead, outlook.coming[quantity], 1, "Forecast now")
        medians = scoring.at_level(outlook.coming[quantity], 0.5)
        figures.points(panel, ahead, medians, 1, marker="_", markersize=8, markeredgewidth=1)
        weeks = outlook.weeks(quantity)[-RECORD_WEEKS:]
        weeks = weeks[np.argmax(weeks > 0) :]
        dates = [outlook.date(-ago) for ago in range(len(weeks))[::-1]]
        figures.points(panel, dates, weeks.round(), "dead", label="Recorded", zorder=3)
        figures.guide(panel, x=outlook.date(0.5))
        panel.set_ylabel(f"{outlook.subject.noun(quantity).capitalize()} a week")
        _logarithmic_from_zero(panel)
        figures.calendar(panel, most=8 // len(quantities))
    return finished(figure)


class _OnePass(TightLayoutEngine):
    """A layout that measures the labels once. The default, or one with a `rect`, does so twice."""

    def execute(self, fig: Figure) -> None:
        super().execute(fig)
        if fig.legends:
            fig.subplots_adjust(top=fig.subplotpars.top - _LEGEND / fig.get_figheight())


def finished(figure: Figure, *, legend: bool = True) -> Figure:
    """The figure, with its legend and a layout that is quick to draw."""
    if legend:
        figures.legend(figure)
    figure.set_layout_engine(_OnePass(pad=0.4, rect=None))  # type: ignore[arg-type]
    return figure


def printable(text: str) -> str:
    """A name from the data, with any letters that the font lacks transliterated."""
    return _NOT_IN_THE_FONT.sub(
        lambda found: anyascii(found[0]) if found[0].isprintable() else " ",
        unicodedata.normalize("NFC", text),
    )


def _ratios(axes: Axes, bottom: float, top: float) -> None:
    """A logarithmic axis, on which a halving and a doubling are equally far from 1."""
    wide = 2.0 ** np.arange(-6, 9, 1 if top / bottom < 150 else 2)
    ticks = next((ticks for span, ticks in _TICKS.items() if top / bottom < span), wide)
    bottom = min(bottom, max(tick for tick in ticks if tick < 1))
    shown = [tick for tick in ticks if bottom <= tick <= top]
    axes.set_yscale("log")
    axes.set_yticks(shown, [f"{tick:.3g}" for tick in shown])
    axes.set_ylim(bottom, top)
    axes.minorticks_off()


def _week_mean(daily: Array) -> Array:
    """Centred on each day, and NaN where fewer than five of the seven are known."""
    known = ~np.isnan(daily)
    total, days = (
        np.convolve(each, np.ones(WEEK), "same") for each in (np.nan_to_num(daily), known)
    )
    mean = np.where(days >= 5, total / np.maximum(days, 1), np.nan)
    mean[:3] = mean[-3:] = np.nan
    return mean


def _logarithmic_from_zero(axes: Axes) -> None:
    """A logarithmic axis, made linear below 1 if it has to show a zero."""
    if axes.dataLim.ymin >= 1:
        figures.logarithmic(axes)
        return
    top, labels = 1.3 * max(axes.dataLim.ymax, 10), axes.yaxis.get_major_formatter()
    axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    axes.set_ylim(-0.3, top)
    axes.yaxis.set_major_formatter(labels)
    axes.minorticks_off()
