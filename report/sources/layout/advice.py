"""What to tell a user whose counts were not recognised. Each flag named is safe to follow."""

import math
import re
import shlex
from itertools import pairwise

from report.base.errors import UserError
from report.hints import remedy
from report.sources.cells import headings
from report.sources.cells import vocabulary as known
from report.sources.cells.headings import age_band
from report.sources.cells.numbers import is_number
from report.sources.cells.periods import is_dated
from report.sources.layout.dated import Dating, date_columns
from report.sources.layout.sample import Sample

SHOWN = 8


def could_count(sample: Sample, index: int) -> bool:
    """Whether a column could hold numbers of people, unlike an identifier, an age or a rate."""
    name, cells = sample.header.headings[index], sample.cells(index)
    if not cells or not sample.mostly(index, is_number) or numbers_rows(sample, index):
        return False
    # 'Current week' and 'Age 0-4' head counts, though 'week' and 'age' do not.
    banded = (
        headings.says(name, known.AGE)
        and re.search(r"\d\W*(years?|yrs?)?$", name)
        and not name[25:]
    )
    vague = (
        known.MOMENT | known.YEAR
        if not headings.is_date(name) and len(headings.words(name)) > 2
        else ()
    )
    if headings.words(name) in ({"current", "week"}, {"this", "week"}):
        vague = known.WEEK
    measured = headings.says(name, known.MEASURED.difference(vague)) and not banded
    # A heading with one unknown word is not translated, but this word is too telling to miss.
    measured |= any(headings.says(each, known.POPULATION) for each in name.split()[:9])
    coded = headings.level(name) is not None and not headings.says(name, known.LOCAL)
    whole = not sample.has_fractions(index)
    return not (measured or coded) and whole and not _stands_for_labels(sample, index)


def _stands_for_labels(sample: Sample, index: int) -> bool:
    """Whether each number always goes with one label, as a town's code does in any language."""
    numbers = set(sample.cells(index))
    if not 3 <= len(numbers) <= len(sample.cells(index)) / 2 or "0" in numbers:
        return False
    if headings.mentioned_quantity(headings.words(sample.header.headings[index])):
        return False
    for other in filter(sample.is_text, range(len(sample.header.headings))):
        pairs = {(row[other], row[index]) for row in sample.rows if len(row) > max(index, other)}
        if 0.9 * len(pairs) <= min(len(set(each)) for each in zip(*pairs, strict=True)):
            return True
    return False


def could_be_place(sample: Sample, index: int) -> bool:
    """Whether a column could hold one place's counts, or none if the place has made no report."""
    name = sample.header.headings[index]
    if not name or sample.is_text(index) or sample.mostly(index, is_dated):
        return False
    return bool(re.fullmatch("[A-Z]{2}", name)) or not headings.says(name, known.MEASURED)


def numbers_rows(sample: Sample, index: int) -> bool:
    """Whether a column only counts off the rows, as 1, 2, 3 does under 'Case' or no heading."""
    said = headings.words(sample.header.headings[index])
    if headings.mentioned_quantity(said - {"case", "cas", "fall"}):
        return False
    cells = sample.cells(index)
    numbers = {int(cell) for cell in cells if re.fullmatch("[0-9]{1,15}", cell)}
    if len(numbers) > 20 and sum(each + 1 in numbers for each in numbers) > 0.9 * len(cells):
        return True
    return 3 < len(numbers) == len(cells) and max(numbers) - min(numbers) < 1.2 * len(cells)


def lists_people(sample: Sample, dating: Dating, free: list[int]) -> bool:
    """Whether the headings and cells are those of a line list, with a row for each person."""
    names = sample.header.headings
    # Beside an indicator, a column of values may mix counts with rates.
    mixed = any(headings.words(name) & known.INDICATOR & known.REPEATING for name in names)
    values = [each for each in free if headings.is_value(names[each])]
    if any(sample.mostly(i, is_number) if mixed else could_count(sample, i) for i in values):
        return False
    personal = [name for name in names if headings.is_personal(name)]
    aged = any(
        headings.says(names[each], known.AGE)
        and not re.search(r"\d|med|mean|av|group", names[each].lower())
        and sample.mostly(each, is_number)
        for each in free
    )
    identified = any(
        headings.says(names[each], known.IDENTIFIER | {"case", "patient"})
        and len(set(sample.cells(each))) > 0.9 * len(sample.rows)
        for each in free
    )
    if len(personal) > 3 and len(date_columns(sample)) > 1 and dates_repeat(sample, dating):
        return True
    uncounted = not any(could_count(sample, each) for each in free)
    signs = aged + identified + (len(personal) > 1) + dates_repeat(sample, dating)
    return signs >= (1 if uncounted else 3) or (aged and len(personal) > 1)


def dates_repeat(sample: Sample, dating: Dating) -> bool:
    columns = dating.parts.values()
    dates = [tuple(row[index] for index in columns if index < len(row)) for row in sample.rows]
    return len(set(dates)) < len(dates)


def no_counts(sample: Sample, dating: Dating, free: list[int]) -> UserError:
    if lists_people(sample, dating, free):
        return sample.unrecognised(f"This seems to list people. {count_rows(sample)}")
    names = sample.header.headings
    if choices := _rows_of_counts(sample, free):
        return sample.unrecognised(
            f"Only some rows hold counts. Choose them with {remedy('where', *choices)}."
        )
    candidates = [index for index in free if could_count(sample, index)]
    candidates = [
        each
        for each in candidates
        if not (headings.says(names[each], known.EFFORT) or "100" in names[each])
        or headings.says(names[each], known.POSITIVE)
    ]
    numeric = [each for each in free if sample.mostly(each, is_number)]
    rates = [each for each in numeric if sample.has_fractions(each)]
    if len(rates) > max(10, 0.8 * len(numeric)):
        # In a table of rates, one column may be whole by chance.
        candidates = [each for each in candidates if headings.says(names[each], headings.COUNTING)]
    current = _of_this_year(sample, dating, free)
    # A column that never changes holds a code, unless its outbreak has yet to begin.
    varying = [each for each in candidates if len(set(sample.cells(each))) > 1]
    quiet = [each for each in candidates if set(sample.cells(each)) == {"0"}]
    candidates = current or (varying + quiet if varying else candidates)
    if _only_ones(sample, free) and dates_repeat(sample, dating):
        return sample.unrecognised(f"This seems to list people. {count_rows(sample)}")
    if _age_bands(names, candidates, "cases"):
        flags = [
            f"--{quantity}-column {shlex.quote(sample.name(each))}"
            for quantity in ("cases", "deaths")
            for each in _age_bands(names, candidates, quantity)
        ]
        return sample.unrecognised(
            f"The counts are split by age. To add them up, use {' '.join(flags)} "
            "(lists in `hints.cases_column` and so on in essay.toml)."
        )
    if not current:
        candidates.sort(key=lambda index: _unlikeliness(names[index]))
    advice, repeats = ["No heading is recognised as cases or deaths."], dates_repeat(sample, dating)
    unplaced = known.QUALIFYING | known.UNLIKE | headings.COUNTING - known.EVERYONE
    headed = [each for each in candidates if names[each]]
    like_places = [each for each in headed if not headings.says(names[each], unplaced)]
    if len(like_places) > max(1, 0.75 * len(candidates)) and not repeats:
        advice.append(f"If each column is a place, use {remedy('quantity', 'cases', 'deaths')}.")
    if candidates:
        dead = [
            each for each in candidates if headings.says(names[each], known.QUANTITIES["deaths"])
        ]
        shown = [sample.name(each) for each in candidates if each not in dead][:SHOWN]
        deaths = remedy("deaths_column", *map(sample.name, dead[:SHOWN]))
        advice.append(
            f"Name the column of cases with {remedy('cases_column', *shown)}, and any of deaths "
            f"{f'with {deaths}' if dead else 'likewise with --deaths-column'}."
            if shown
            else f"Name the column of deaths with {deaths}."
        )
        diseases = known.DISEASES & set[str]().union(*map(headings.words, shown))
        has_total = len(set(map(headings.is_sum, shown))) > 1
        if shown[1:] and not (current or len(diseases) > 1 or has_total):
            advice.append("To add up columns that count different people, repeat the flag.")
        if not headed:
            advice.append("These columns have no heading, so see in the file what each counts.")
    else:
        advice.append("Nor does any column seem to hold whole numbers of people, as rates do not.")
    valued = any(
        headings.is_value(names[each]) or headings.mentioned_quantity(headings.words(names[each]))
        for each in candidates
    )
    # Ages in bands, with nothing else about a person, are those of a table of counts.
    personal = [each for each in free if headings.is_personal(names[each])]
    banded = all(sample.mostly(each, age_band) for each in personal)
    if repeats and not valued and personal and not (banded and candidates):
        advice.append(count_rows(sample))
    return sample.unrecognised(" ".join(advice))


def _of_this_year(sample: Sample, dating: Dating, free: list[int]) -> list[int]:
    """Notifiable disease tables set the week's count and the year's among those of past years."""
    names = sample.header.headings
    current = [each for each in free if names[each].lower().endswith("current week")]
    years = set(sample.cells(dating.parts["year"])) if current and "year" in dating.parts else ()
    pattern = r"(?i)\bcum\w*\W+(?:YTD\W+)?(\d{4}|current MMWR year)\W*$"
    totals = [
        each
        for each in (free if current else [])
        if (found := re.search(pattern, names[each])) and (found[1] in years or found[1][4:])
    ]
    return sorted(current + totals)


def _rows_of_counts(sample: Sample, free: list[int]) -> list[str]:
    """Conditions for the rows that an indicator marks as counts, though the first rows are not."""
    names = sample.header.headings
    if not any(headings.is_value(names[each]) for each in free):
        return []
    found = {
        f"{sample.name(index)}={row[index].strip()}": None
        for index in free
        if headings.says(names[index], known.INDICATOR)
        for row in sample.whole_table
        if row[index:] and headings.count_meaning(row[index])
    }
    return list(found)[:SHOWN]


def _only_ones(sample: Sample, free: list[int]) -> bool:
    """Whether every full column that could be a count is 1 on each of many rows."""
    counts = [sample.cells(each) for each in free if could_count(sample, each)]
    full = [cells for cells in counts if len(cells) > max(20, len(sample.rows) / 2)]
    return {cell for cells in full for cell in cells} == {"1"}


def _age_bands(names: list[str], candidates: list[int], quantity: str) -> list[int]:
    """The columns such as 'cases 0-17', if they run from birth to old age and none overlap."""
    found: list[tuple[tuple[float, float], int]] = []
    stems = set()
    for index in candidates:
        said = headings.words(names[index])
        if headings.mentioned_quantity(said) == quantity and (band := age_band(names[index])):
            found.append((band, index))
            stems.add(said & headings.COUNTING - known.FILLER)
    found.sort()
    bands = [band for band, _ in found]
    in_turn = all(0 <= later[0] - earlier[1] <= 1 for earlier, later in pairwise(bands))
    whole = len(stems) == 1 and in_turn and bands[0][0] == 0 and bands[-1][1] == math.inf
    return [index for _, index in found] if whole else []


def _unlikeliness(heading: str) -> tuple[bool, ...]:
    said = headings.words(heading)
    whole = re.search("(?i)total|all|value|count", heading) or said & (
        known.DISEASES | known.POSITIVE
    )
    quantity = headings.mentioned_quantity(said)
    return quantity != "cases", bool(quantity), not whole, bool(re.search(r"\d", heading))


def count_rows(sample: Sample) -> str:
    dates = [sample.name(index) for index in date_columns(sample)[:SHOWN]]
    by = f", dated by {remedy('date_column', *dates)}" if len(dates) > 1 else ""
    return f"If each row is one person, count them with {remedy('counts', 'rows')}{by}."
