"""What a column or a table looks like, where no heading says what it holds."""

import re

from report.sources.cells import headings
from report.sources.cells import vocabulary as known
from report.sources.cells.numbers import is_number
from report.sources.cells.periods import is_dated
from report.sources.layout.dated import Dating, date_columns
from report.sources.layout.sample import Sample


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
    several_dates = len(date_columns(sample)) > 1
    if aged and identified and several_dates:
        return True
    # Beside an indicator, a column of values may mix counts with rates.
    mixed = any(headings.words(name) & known.INDICATOR & known.REPEATING for name in names)
    values = [each for each in free if headings.is_value(names[each])]
    if any(sample.mostly(i, is_number) if mixed else could_count(sample, i) for i in values):
        return False
    if len(personal) > 3 and several_dates and dates_repeat(sample, dating):
        return True
    uncounted = not any(could_count(sample, each) for each in free)
    signs = aged + identified + (len(personal) > 1) + dates_repeat(sample, dating)
    return signs >= (1 if uncounted else 3) or (aged and len(personal) > 1)


def dates_repeat(sample: Sample, dating: Dating, share: float = 0) -> bool:
    """Whether more than this share of the rows have the date of an earlier one."""
    columns = dating.parts.values()
    dates = [tuple(row[index] for index in columns if index < len(row)) for row in sample.rows]
    return len(set(dates)) < (1 - share) * len(dates)
