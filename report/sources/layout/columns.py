"""Which column holds what, judged from the headings and the first rows."""

from dataclasses import dataclass

from report.hints import Hints, several
from report.sources.cells import headings
from report.sources.cells import vocabulary as known
from report.sources.cells.numbers import is_number
from report.sources.layout.clues import MEASURES
from report.sources.layout.conditions import Condition, find_conditions
from report.sources.layout.counted import Counted, find_counts
from report.sources.layout.dated import Dating, find_dating
from report.sources.layout.looks import dates_repeat
from report.sources.layout.sample import Sample


@dataclass(frozen=True)
class Layout:
    """Each list holds indices of columns.

    `places` runs from the widest kind to the narrowest. In a table with none, `others` hold
    unexplained text. `tiers` say what kind of place each row is of.
    `spare` are all that might tell apart two rows of one place and day.
    """

    dating: Dating
    counted: Counted
    conditions: list[Condition]
    places: list[int]
    codes: list[int]
    population: list[int]
    strata: list[int]
    diseases: list[int]
    tiers: list[int]
    others: list[int]
    spare: list[int]

    @property
    def labels(self) -> set[int]:
        """The columns that are needed as text."""
        about_places = [*self.places, *self.codes, *self.population, *self.others]
        chosen_by = [each.column for each in self.conditions]
        return {
            *self.dating.labels,
            *self.counted.labels,
            *about_places,
            *chosen_by,
            *self.strata,
            *self.diseases,
            *self.tiers,
        }


def find_layout(sample: Sample, hints: Hints) -> Layout:
    names, header = sample.header.headings, sample.header
    dating, conditions = find_dating(sample, hints), find_conditions(sample, hints)
    free = sorted(set(range(len(names))) - {*dating.parts.values(), *dating.across})
    places = _places(sample, dating, free, hints)
    free = [index for index in free if index not in places]
    counted = find_counts(sample, dating, free, conditions, hints)
    roles = [*places, *set(counted.columns), *dating.parts.values()]
    if len(set(roles)) < len(roles):
        raise sample.unrecognised("One column is named for two purposes. Name another.")
    free = sorted(set(free) - {*counted.columns, *counted.labels})

    text = [index for index in free if sample.is_text(index)]
    codes = [index for index in text if headings.is_code(names[index]) and not counted.rows]
    strata = [index for index in free if headings.is_stratum(names[index])]
    diseases = [index for index in text if headings.is_disease(names[index])]
    tiers = [index for index in text if hints.total and headings.is_tier(names[index])]
    others = [] if places else [index for index in text if index not in strata]
    if not places and (codes or header.numbered or header.across) and not counted.rows:
        places, others = (codes or others)[:1], []
    sizes = [index for index in free if headings.is_population(names[index])]
    population = [index for index in sizes if index not in text][:1]
    spare = [
        index
        for index in free
        if index not in places
        and not headings.mentioned_quantity(headings.words(names[index]) - {"case"})
        and (
            headings.says(names[index], known.REPEATING | known.IDENTIFIER)
            or (
                headings.says(names[index], known.DIVIDING)
                and "of" not in headings.words(names[index])
            )
            or (sample.cells(index) and not sample.mostly(index, is_number))
        )
    ]
    return Layout(
        dating,
        counted,
        conditions,
        places,
        codes,
        population,
        strata,
        diseases,
        tiers,
        others,
        spare,
    )


def _is_condition(cell: str) -> bool:
    return bool(said := headings.words(cell)) and said <= known.CONDITIONS


def _places(sample: Sample, dating: Dating, free: list[int], hints: Hints) -> list[int]:
    if hints.place_column:
        return [sample.column("place_column", hints.place_column)]
    names = sample.header.headings
    hinted = [f"{each}_column" for each in MEASURES]
    counts = {sample.column(hint, name) for hint in hinted for name in several(hints, hint)}
    # 'Local' is a place in Portuguese, but beside imported cases it heads numbers.
    counts |= {i for i in free if headings.says(names[i], known.LOCAL) and not sample.is_text(i)}
    # Numbers are the codes of places only if they are whole, and tell apart rows of one date.
    alone = not (dating.across or dates_repeat(sample, dating) or hints.counts == "rows")
    counts |= {
        index
        for index in free
        if sample.mostly(index, is_number)
        and (
            sample.has_fractions(index)
            or (alone and len(set(sample.cells(index))) > max(3, len(sample.rows) / 4))
        )
    }
    free = [index for index in free if index not in counts]
    levels: dict[tuple[int, frozenset[str]], int] = {}

    def merit(index: int) -> tuple[bool, bool]:
        """Of `dep` and `lib_dep`, or `location` and `location_name`, the names serve better."""
        coded = sample.mostly(index, lambda cell: any(map(str.isdigit, cell)))
        return sample.is_text(index), not coded

    for index in free:
        level = headings.level(names[index])
        if level is None or sample.mostly(index, _is_condition):
            continue
        # A province holds departments in Argentina, and lies within one in Peru.
        kind = level, headings.words(names[index]) & {"provincia"}
        if kind not in levels or merit(index) > merit(levels[kind]):
            levels[kind] = index
    widest_first = sorted(levels, key=lambda kind: (kind[0], len(set(sample.cells(levels[kind])))))
    # With no names, the codes of regions must serve, as `provincia_iso` does.
    coded = [each for each in free if headings.level(names[each], coded=True)]
    return [levels[kind] for kind in widest_first] or coded[:1]
