"""Which columns hold the counts, and what tells their quantity."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from report.base.errors import UserError
from report.hints import Hints, remedy, several
from report.sources.cells import headings
from report.sources.cells import vocabulary as known
from report.sources.cells.headings import Meaning, Measure
from report.sources.cells.numbers import digits, is_number, is_whole
from report.sources.cells.periods import is_dated
from report.sources.layout import advice
from report.sources.layout.conditions import Condition
from report.sources.layout.dated import Dating
from report.sources.layout.sample import Sample
from report.sources.places import countries

MEASURES: list[Measure] = [*known.QUANTITIES, "imports"]
PREFERENCE = ["cumulative", "unstated", "daily", "weekly"]


@dataclass(frozen=True)
class Counted:
    """The `columns` of counts, each with its meaning unless an `indicator` column gives the row's.

    Columns of one quantity are added, unless each has its own date or one of the `places`, of
    which one may be the `whole`. In a line list the `rows` themselves are counted, and a
    column of `imports` may mark some of them.
    """

    columns: list[int]
    meanings: list[Meaning]
    indicator: int | None = None
    places: list[str] = field(default_factory=list)
    whole: str | None = None
    rows: bool = False
    imports: int | None = None

    @property
    def labels(self) -> list[int]:
        return [each for each in (self.indicator, self.imports) if each is not None]


@dataclass(frozen=True)
class Clues:
    """What the rules go by. The `free` columns hold neither dates nor places."""

    sample: Sample
    dating: Dating
    free: list[int]
    conditions: list[Condition]
    hints: Hints

    @property
    def names(self) -> list[str]:
        return self.sample.header.headings

    @property
    def has_places(self) -> bool:
        return len(self.free) + len(self.dating.parts) < len(self.names)

    @cached_property
    def numeric(self) -> list[int]:
        return [index for index in self.free if self.sample.mostly(index, is_number)]

    @cached_property
    def named(self) -> list[tuple[int, Meaning]]:
        """The columns that the user named. One may hold both imports and a part of the cases."""
        found = [
            (index, Meaning(measure, headings.kind(headings.words(self.names[index]))))
            for measure in MEASURES
            for name in several(self.hints, f"{measure}_column")
            for index in [self.sample.column(f"{measure}_column", name)]
        ]
        uses = [(index, meaning.quantity == "imports") for index, meaning in found]
        if twice := [index for index, use in uses if uses.count((index, use)) > 1]:
            raise self.sample.unrecognised(f"'{self.names[twice[0]]}' is named twice. Choose one.")
        return found

    @cached_property
    def recognised(self) -> dict[int, Meaning]:
        """The columns that are headed by a quantity for which the user named none."""
        sample, named = self.sample, dict(self.named)
        taken = {meaning.quantity for _, meaning in self.named}
        return {
            index: meaning
            for index in self.free
            if (meaning := headings.count_meaning(self.names[index]))
            and meaning.quantity not in taken
            and index not in named
            and not sample.mostly(index, is_dated)
            and (index in self.numeric or not headings.says(self.names[index], known.DATE))
            and not self._marks_rows(index)
            # Incidence is as often a rate as a count.
            and not (
                "incidence" in self.names[index].lower()
                and not all(map(is_whole, filter(is_number, sample.cells(index))))
            )
        }

    def _marks_rows(self, index: int) -> bool:
        """Beside a column that is headed 'Count', 'Fatalities' of 0 or 1 says what a row counts."""
        counts = [each for each in self.values if "count" in headings.words(self.names[each])]
        cases = any(
            headings.mentioned_quantity(headings.words(name)) == "cases" for name in self.names
        )
        flag = headings.words(self.names[index]) <= {"fatalities", "dead", "died"}
        return bool(counts) and flag and not cases and set(self.sample.cells(index)) <= {"0", "1"}

    @cached_property
    def values(self) -> list[int]:
        """The columns whose headings do not say what they count. Totals are preferred."""
        found = [index for index in self.numeric if headings.is_value(self.names[index])]
        kinds = {index: headings.kind(headings.words(self.names[index])) for index in found}
        return [index for index in found if kinds[index] == "cumulative"] or found

    @cached_property
    def indicator(self) -> int | None:
        """A column that says what each row counts, unless rows are chosen by other labels."""
        chosen = {each.column: each.wanted for each in self.conditions if each.wanted}
        for index in sorted(
            self.free, key=lambda each: not headings.says(self.names[each], known.INDICATOR)
        ):
            if index in chosen and all(map(headings.chosen_meaning, chosen[index])):
                return None if self.named and len(chosen[index]) > 1 else index
            if index not in chosen and self.sample.mostly(index, headings.count_meaning):
                return index
            headed = index not in chosen and headings.says(self.names[index], known.INDICATOR)
            if (
                headed
                and not self.recognised
                and any(map(headings.count_meaning, self.sample.cells(index)))
            ):
                return index
        return None

    @cached_property
    def whole(self) -> Meaning | None:
        """What the file's name or the table's title says is counted, if it says just one thing."""
        for clue in (self.sample.sheet.name, self.sample.header.title):
            meaning = headings.prose_meaning(clue)
            if meaning and self.hints.quantity in (None, meaning.quantity):
                return meaning
        return Meaning(self.hints.quantity, "unstated") if self.hints.quantity else None

    def best(self, columns: Mapping[int, Meaning]) -> dict[int, Meaning]:
        """One column for each quantity. One that is empty or given up is no rival to a full one."""
        quantities = [meaning.quantity for meaning in columns.values()]
        full = {
            index: meaning
            for index, meaning in columns.items()
            if quantities.count(meaning.quantity) == 1 or not self.sample.is_empty(index)
        }

        sure = [index for index, meaning in full.items() if not meaning.doubtful]
        full = {
            index: meaning
            for index, meaning in full.items()
            if meaning.kind not in ("cumulative", "unstated")
            or not any(
                self.sample.outlasts(other, index)
                for other in sure
                if other != index and columns[other].quantity == meaning.quantity
            )
        }

        def settle(quantity: str, rivals: list[int]) -> str:
            wider = [each for each in self.numeric if headings.is_wider(self.names[each])]
            offered = rivals + wider[: advice.SHOWN] * (quantity == "cases")
            return remedy(f"{quantity}_column", *map(self.sample.name, dict.fromkeys(offered)))

        return choose(self.sample, full, dict(enumerate(self.names)), self.hints, settle)


def find_counts(
    sample: Sample, dating: Dating, free: list[int], conditions: list[Condition], hints: Hints
) -> Counted:
    clues = Clues(sample, dating, free, conditions, hints)
    for shape in SHAPES:
        if counted := shape(clues):
            return counted
    raise advice.no_counts(sample, dating, free)


def choose(
    sample: Sample,
    meanings: Mapping[int, Meaning],
    names: Mapping[int, str],
    hints: Hints,
    settle: Callable[[str, list[int]], str],
) -> dict[int, Meaning]:
    """The best source of each quantity: published totals, since summing misses revisions."""

    def rank(index: int) -> tuple[bool, bool, int]:
        meaning = meanings[index]
        return meaning.doubtful, meaning.kind != hints.counts, PREFERENCE.index(meaning.kind)

    chosen: dict[int, Meaning] = {}
    for quantity in known.QUANTITIES:
        rivals = sorted((i for i in meanings if meanings[i].quantity == quantity), key=rank)
        if len(tied := [each for each in rivals if rank(each) == rank(rivals[0])]) > 1:
            raise UserError(
                sample.sheet.where,
                f"Both '{names[tied[0]]}' and '{names[tied[1]]}' could be the {quantity}. "
                f"Choose with {settle(quantity, tied[: advice.SHOWN])}.",
            )
        chosen |= {index: meanings[index] for index in rivals[:1]}
    return chosen


def _a_row_for_each_person(clues: Clues) -> Counted | None:
    if clues.hints.counts != "rows":
        return None
    imports = [index for index, meaning in clues.named if meaning.quantity == "imports"]
    if clues.dating.across or len(clues.named) > len(imports[:1]):
        raise UserError(
            clues.sample.sheet.where,
            "--counts rows counts the rows, so it cannot read columns of counts too. Leave it out, "
            "or say what the rows are with --quantity and --where.",
        )
    dates = [headings.words(clues.names[index]) for index in clues.dating.parts.values()]
    died = any(headings.mentioned_quantity(said) == "deaths" for said in dates)
    meaning = Meaning(clues.hints.quantity or ("deaths" if died else "cases"), "daily")
    return Counted([], [meaning], rows=True, imports=imports[0] if imports else None)


def _dates_across(clues: Clues) -> Counted | None:
    if not (across := clues.dating.across):
        return None
    if clues.indicator is not None:
        return Counted(across, [], clues.indicator)
    if clues.whole is None:
        raise UserError(
            clues.sample.sheet.where,
            "Dates run across the top, but nothing says what is counted. Put 'cases' or "
            f"'deaths' in the file's name, or use {remedy('quantity', 'cases', 'deaths')}.",
        )
    return Counted(across, [clues.whole] * len(across))


def _no_header(clues: Clues) -> Counted | None:
    if not clues.sample.header.numbered or clues.named:
        return None
    numeric = [index for index in clues.numeric if index > min(clues.dating.parts.values())]
    if len(numeric) == 1 and clues.whole:
        return Counted(numeric, [clues.whole])
    if len(numeric) != 2:
        raise clues.sample.unrecognised(
            "Without headings, only 'date, cases, deaths' can be assumed. Name the columns with "
            "--cases-column 2 or --deaths-column 2 (`hints.cases_column` and so on in essay.toml)."
        )
    return Counted(numeric, [Meaning("cases", "unstated"), Meaning("deaths", "unstated")])


def _a_line_list_unasked(clues: Clues) -> None:
    """'Case' may head a person's number, and 'Died' a yes or no."""
    sample = clues.sample
    personal = any(map(headings.is_personal, clues.names))
    numbered = any(advice.numbers_rows(sample, index) for index in clues.recognised)
    if clues.named or not (personal or (numbered and advice.dates_repeat(sample, clues.dating))):
        return
    counts = any(
        advice.could_count(sample, index) and set(sample.cells(index)) != {"0", "1"}
        for index in clues.recognised
    )
    if not counts and advice.lists_people(sample, clues.dating, clues.free):
        raise advice.no_counts(sample, clues.dating, clues.free)


def _a_column_says_what_rows_count(clues: Clues) -> Counted | None:
    # Beside a column that says "confirmed" or "death", the numbers may be headed "cases".
    headed = [*clues.named, *clues.recognised.items()]
    generic = [index for index, meaning in headed if meaning.quantity == "cases"]
    single = generic or clues.values
    if clues.indicator is None or len(headed) > len(generic) or len(single) != 1:
        return None
    return Counted(single, [], clues.indicator)


def _places_across_beside_what_rows_count(clues: Clues) -> Counted | None:
    across = [each for each in clues.free if advice.could_be_place(clues.sample, each)]
    if (
        clues.indicator is None
        or clues.named
        or clues.recognised
        or len(across) < 3
        or clues.has_places
    ):
        return None
    return Counted(across, [], clues.indicator, places=[clues.names[each] for each in across])


def _headings_join_quantity_and_place(clues: Clues) -> Counted | None:
    by_place: defaultdict[str, dict[int, Meaning]] = defaultdict(dict)
    for index in [] if clues.named else clues.free:
        if not clues.sample.is_text(index) and (
            found := headings.joined_meaning(clues.names[index])
        ):
            by_place[found[1]][index] = found[0]
    joined = {index for columns in by_place.values() for index in columns}
    plain = {index: each for index, each in clues.recognised.items() if index not in joined}
    # Beside a plain 'Cases', other words are more likely kinds of case, unless they are countries.
    named = [place for place in by_place if not headings.says(place, known.UNKNOWN)]
    if len(named) < 2 or (plain and 2 * sum(map(bool, map(countries.find, named))) <= len(named)):
        return None
    if clues.has_places:
        return None
    chosen = [
        (index, meaning, place)
        for place, columns in [*by_place.items(), ("Total", plain)]
        for index, meaning in clues.best(columns).items()
    ]
    indices, meanings, places = map(list, zip(*chosen, strict=True))
    return Counted(indices, meanings, places=places, whole="Total" if plain else None)


def _headed_by_quantity(clues: Clues) -> Counted | None:
    headed = [
        *clues.named,
        *(_or_its_totals(clues, *each) for each in clues.best(clues.recognised).items()),
    ]
    imports = [(index, each) for index, each in headed if each.quantity == "imports"]
    cases = [index for index, each in headed if each.quantity == "cases"]
    local = [index for index in clues.numeric if headings.says(clues.names[index], known.LOCAL)]
    if imports and len(local) == 1 and set(cases) <= set(local):
        # The cases are everyone, wherever they were infected.
        kind = headings.kind(headings.words(clues.names[local[0]]))
        headed += [] if cases else [(local[0], Meaning("cases", kind))]
        headed += [(index, each._replace(quantity="cases")) for index, each in imports]
    if len(headed) == len(imports):
        return None
    return Counted([index for index, _ in headed], [meaning for _, meaning in headed])


def _or_its_totals(clues: Clues, index: int, meaning: Meaning) -> tuple[int, Meaning]:
    """A bare 'cumulative' that grows by new counts is their total, and may hold earlier ones."""
    if meaning.kind == "cumulative" or clues.hints.counts == "daily":
        return index, meaning
    for totals in clues.values:
        if headings.kind(headings.words(clues.names[totals])) != "cumulative":
            continue
        pairs = [
            (digits(row[index]), digits(row[totals]))
            for row in clues.sample.rows
            if row[max(index, totals) :] and row[index].isdigit() and row[totals].isdigit()
        ]
        seen = {0, *(total for _, total in pairs)}
        fits = [total - new in seen for new, total in pairs if new]
        if totals == index + 1 and headings.says(clues.names[totals], known.KINDS["cumulative"]):
            belongs = 2 * sum(fits) > len(fits)
        else:
            rises = [b - a for (_, a), (_, b) in pairwise(pairs) if a != b]
            steady = abs(sum(rises)) > 0.9 * sum(map(abs, rises))
            belongs = steady and sum(fits) > max(10, 0.8 * len(fits))
        if belongs and not all(fits):
            return totals, meaning._replace(kind="cumulative")
    return index, meaning


def _places_across(clues: Clues, *, asked: bool = False) -> Counted | None:
    sample, names = clues.sample, clues.names
    across = [index for index in clues.free if advice.could_be_place(sample, index)]
    if not (clues.whole and across):
        return None
    kinds, rests = zip(*(names[each].partition(" ")[::2] for each in across), strict=True)
    if len(across) > 2 and len(set(kinds)) == 1 and headings.level(kinds[0]) is not None:
        # As with {"region": {"north": 4, "south": 2}} in JSON.
        return Counted(across, [clues.whole] * len(across), places=list(rests))
    are_countries = 2 * sum(bool(countries.find(names[index])) for index in across) > len(across)
    if not (asked or are_countries or _include_their_sum(sample, across)):
        return None
    return Counted(across, [clues.whole] * len(across), places=[names[each] for each in across])


def _one_column_of_values(clues: Clues) -> Counted | None:
    if not clues.whole or len(clues.values) != 1:
        return None
    kind = headings.kind(headings.words(clues.names[clues.values[0]]))
    return Counted(
        clues.values, [clues.whole if kind == "unstated" else clues.whole._replace(kind=kind)]
    )


def _places_across_as_asked(clues: Clues) -> Counted | None:
    return _places_across(clues, asked=True) if clues.hints.quantity else None


# The first that fits is the table's shape.
SHAPES: list[Callable[[Clues], Counted | None]] = [
    _a_row_for_each_person,
    _dates_across,
    _no_header,
    _a_line_list_unasked,
    _places_across_beside_what_rows_count,
    _a_column_says_what_rows_count,
    _headings_join_quantity_and_place,
    _headed_by_quantity,
    _places_across,
    _one_column_of_values,
    _places_across_as_asked,
]


def _include_their_sum(sample: Sample, columns: list[int]) -> bool:
    """Whether one column adds up the others, as in 'North, South, Total'."""
    wholes = [each for each in columns if headings.is_whole_place(sample.header.headings[each])]
    sums = {index: sum(map(digits, sample.cells(index))) for index in (columns if wholes else [])}
    return len(sums) > 2 and 2 * sums[wholes[0]] == sum(sums.values())
