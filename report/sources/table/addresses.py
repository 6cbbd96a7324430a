"""Which place each row of a table belongs to."""

from dataclasses import dataclass, field

import numpy as np

from report.hints import Hints
from report.sources.cells import headings
from report.sources.cells import vocabulary as known
from report.sources.cells.numbers import read_numbers
from report.sources.cells.sheet import JOIN, Column, Integers, Mask, combine
from report.sources.layout.columns import Layout
from report.sources.series import key
from report.sources.table.body import Body
from report.sources.table.days import Days

# Names from the widest to the narrowest, such as ("China", "Hubei"). Empty if the file has none.
Address = tuple[str, ...]
UNNAMED = "(unnamed)"


@dataclass(frozen=True)
class Places:
    """`index` gives each cell's position in `addresses`, and broadcasts to (columns, rows).
    `of_rows` is the same for rows that have the same places.

    `regional` means that even the widest names are those of regions, not countries. In a table
    with no places, `unused` gives the column of each label that tells some rows from others,
    and `kinds` has those of a column, such as one of diseases, that may be asked for as places.
    The `whole` is the place that needs no naming.
    Places are `guessed` if no heading says that they are.
    """

    addresses: list[Address]
    index: Integers
    of_rows: Integers
    notes: list[str]
    regional: bool = False
    codes: dict[int, list[str]] = field(default_factory=dict)
    populations: dict[int, float] = field(default_factory=dict)
    unused: dict[str, tuple[str, str]] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)
    whole: str | None = None
    guessed: bool = False


def find_places(body: Body, layout: Layout, days: Days, kept: Mask, hints: Hints) -> Places:
    if not (names := layout.counted.places):
        return _places_down(body, layout, days, kept, hints)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    index = np.array([numbers[name] for name in names])[:, None]
    of_rows = np.zeros(body.height, int)
    whole = layout.counted.whole
    note = (
        "places: across the top"
        + f", of which '{whole}' is read unless --place names another" * bool(whole)
    )
    return Places([(name,) for name in numbers], index, of_rows, [note], whole=whole)


def _places_down(body: Body, layout: Layout, days: Days, kept: Mask, hints: Hints) -> Places:
    named = [each for each in layout.places if _names_places(body.columns[each], kept)]
    unheaded = [] if named else _unheaded(body, layout, days, kept, hints)
    unlike = known.REPEATING | known.INDICATOR
    kinds = [each for each in unheaded if headings.says(body.header.headings[each], unlike)]
    levels = _nested(body, named or ([] if kinds else unheaded), kept)
    columns = [body.columns[each] for each in levels]
    columns[1:] = map(_without_na, columns[1:])
    if columns and not layout.counted.rows:
        columns[0] = _filled_down(columns[0], kept)
    index, examples = combine([each.codes for each in columns], kept)
    addresses = [_address([column.cell(row) for column in columns]) for row in examples]
    codes = [[body.columns[each].cell(row) for each in layout.codes] for row in examples]

    notes = [f"places: {' within '.join(map(body.name, levels[::-1]))}"] if levels else []
    populations = np.zeros(len(addresses))
    for each in layout.population:
        column = body.columns[each]
        decimal = hints.decimal or body.sheet.decimal
        numbers = read_numbers([JOIN.join(column.labels)], decimal, body.at_label(column))
        sizes = numbers.values[0, column.codes]
        given = kept & np.isfinite(sizes) & (sizes >= 1)
        populations[index[given]] = sizes[given]
        notes.append(f"population: {body.name(each)}")
    widest = headings.level(body.header.headings[levels[0]]) if levels else None
    regional = widest in known.BELOW_COUNTRY
    others = {each: body.columns[each].distinct(kept) for each in layout.others if not levels}
    return Places(
        addresses,
        index,
        index,
        notes,
        regional,
        dict(enumerate(codes)),
        {place: float(size) for place, size in enumerate(populations) if size},
        {
            name: (body.name(each), body.flag_name(each))
            for each, names in others.items()
            if names[1:]
            for name in names
        },
        {key(name): body.flag_name(each) for each in kinds for name in others[each]},
        guessed=bool(levels) and not named,
    )


def _names_places(column: Column, kept: Mask) -> bool:
    return not set(column.distinct(kept)) <= {"", "0", "X", "NA", "N/A"}


def _without_na(column: Column) -> Column:
    """NA is no region, except among other codes of two letters."""
    if sum(len(label) == 2 for label in column.labels) > 1:
        return column
    return Column(
        ["" if label in ("NA", "N/A") else label for label in column.labels], column.codes
    )


def _address(names: list[str]) -> Address:
    """A region that is blank or 'Total' marks the row for the whole of what contains it."""
    if not names:
        return ()
    parts = [name for name in names[1:] if name and not headings.is_everyone(name)]
    return (names[0], *parts) if names[0] else tuple(parts or [UNNAMED])


def _nested(body: Body, levels: list[int], kept: Mask) -> list[int]:
    """Drop a column that groups the places instead of dividing them, as 'region' may countries."""
    nested = levels[:1]
    for level in levels[1:]:
        outer, inner = body.columns[nested[-1]], body.columns[level]
        names, (_, pairs) = inner.distinct(kept), combine([outer.codes, inner.codes], kept)
        if not (all(names) and len(names) < len(outer.distinct(kept)) == len(pairs)):
            nested.append(level)
    return nested


def _unheaded(body: Body, layout: Layout, found: Days, kept: Mask, hints: Hints) -> list[int]:
    """A column of text holds the places, whatever its heading, if it explains repeating dates."""
    if not layout.others or hints.add_rows or layout.counted.rows or layout.dating.across:
        return []
    if _every_count_is_one(body):
        return []
    days = found.days[kept]
    if len(days) < 1.5 * len(np.unique(days)):
        return []
    for index in layout.others:
        if layout.diseases and headings.says(body.header.headings[index], known.SUBTYPE):
            continue
        column = body.columns[index]
        pairs = np.unique(days * len(column.labels) + column.codes[kept])
        if len(pairs) > 0.9 * len(days) and 2 * len(column.distinct(kept)) <= len(days):
            return [index]
    return []


def _every_count_is_one(body: Body) -> bool:
    """Then each row is a person, and any column of text may seem to explain the dates."""
    if isinstance(body.counts, list):
        return all(set(each) <= {"1", JOIN} and "11" not in each for each in body.counts)
    return bool((np.isnan(body.counts) | (body.counts == 1)).all())


def _filled_down(column: Column, kept: Mask) -> Column:
    """Merged cells leave each name on the first row of its block alone."""
    named = column.where(bool) & kept
    if not named[kept.argmax()] or len(column.distinct(named)) < named.sum():
        return column
    return column.filled_down(kept)
