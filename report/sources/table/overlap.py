"""New counts for periods that overlap, which cannot be added since some days are in several."""

from dataclasses import replace

import numpy as np

from report.hints import remedy
from report.sources.cells.sheet import Integers, Mask, combine
from report.sources.layout.columns import Layout
from report.sources.series import WEEK
from report.sources.table.body import Body
from report.sources.table.days import Days
from report.sources.table.groups import choices
from report.sources.table.reports import Reports


def mark_overlaps(
    table: list[Reports], body: Body, layout: Layout, found: Days, kept: Mask
) -> list[Reports]:
    """Say why each place with such periods cannot be read, as with a year beside its weeks."""
    if (starts := found.starts) is None or layout.dating.start is None:
        return table
    marked = []
    for each in table:
        first = starts[each.lines - body.line(0)]
        within = (
            (np.diff(each.places) == 0) & (np.diff(each.days) > 0) & (first[1:] < each.days[:-1])
        )
        # One slip in a date is no overlap, unless it takes in several periods.
        places, times = np.unique(each.places[1:][within], return_counts=True)
        deep = each.places[3:][
            within[2:] & (first[3:] < each.days[:-3]) & (each.places[3:] == each.places[:-3])
        ]
        often = times > 0.2 * np.bincount(each.places)[places]
        refused = {*places[often].tolist(), *deep.tolist()}
        if refused and each.kind == "daily":
            message = (
                f"The periods that begin on {body.name(layout.dating.start)} overlap, so their "
                f"counts cannot be added up. {_advice(body, layout, found.days - starts, kept)}"
            )
            each = replace(each, refused=dict.fromkeys(refused, message))
        marked.append(each)
    return marked


def _advice(body: Body, layout: Layout, lengths: Integers, kept: Mask) -> str:
    """A column may tell the weeks from the months and years."""
    kinds, columns = np.digitize(lengths, [3, 20, 60]), body.more(layout.spare)
    for index in layout.spare:
        labels = columns[index].distinct(kept)
        pairs = len(combine([columns[index].codes, kinds], kept)[1])
        if len(labels) == pairs == len(np.unique(kinds[kept])) > 1:
            return f"Choose rows with {choices(body, index, labels)}."
    if np.mean(lengths[kept] == WEEK - 1) > 0.8 and layout.dating.start is not None:
        flags = remedy("date_column", body.flag_name(layout.dating.start))
        return f"Most are weeks. If the ends of the rest are mistyped, go by the starts: {flags}."
    return "Keep only periods that follow one another."
