"""Errors, warnings and notes about dates and counts that were not recognised or not read."""

import re

from report.errors import UserError
from report.hints import SHOWN, Hints, choices, remedy, several
from report.sources.apply.table import Applied
from report.sources.load.codes import distinct
from report.sources.propose import headings
from report.sources.propose.draft import Draft
from report.sources.reading import Reading
from report.sources.thresholds import FEW, MOST
from report.sources.words import bare_key, says, vocabulary, words

DATES = "Name the dates, or the year and then the week, with {}."
HEADER = f"If the header was missed, name its line or lines with {remedy('header', '1-2')}."


def could_count(draft: Draft, name: str) -> bool:
    """Whether a column could hold numbers of people, unlike an identifier, an age or a rate."""
    # 'Current week' and 'Age 0-4' head counts, though 'week' and 'age' do not.
    heading = re.sub(r"(?i)(current|this)[\W_]week|ages?(?=[\W_]*\d)", "", name)
    measured = any(says(each, "measured") for each in [heading, *heading.split()])
    whole = draft.is_numeric(name) and not draft.has_fractions(name)
    return whole and not (measured or is_row_number(draft, name))


def is_row_number(draft: Draft, name: str) -> bool:
    """Whether a column only numbers the rows, as 1, 2, 3 does under 'Case' or no heading."""
    numbers = {int(cell) for cell in draft.cells(name) if re.fullmatch("[0-9]{1,15}", cell)}
    in_turn = sum(x + 1 in numbers for x in numbers) >= max(FEW, MOST * len(draft.cells(name)) - 1)
    return in_turn and not says(" ".join(words(name) - {"case", "cas", "fall"}), "cases deaths")


def no_counts(draft: Draft) -> UserError:
    columns = [x for x in draft.free if could_count(draft, x) and not says(x, "effort")]
    columns.sort(key=lambda x: (not says(x, "cases"), not says(x, "diseases positive total value")))
    advice = []
    for quantity, dead in [("cases", False), ("deaths", True)]:
        if names := [name for name in columns if says(name, "deaths") == dead]:
            advice.append(f"Name the {quantity} with {remedy(f'{quantity}_column', *names)}.")
    if len(columns) > 1:
        advice.append("To add columns that count different people, repeat the flag.")
        advice.append(f"If each is a place, use {remedy('quantity', 'cases', 'deaths')}.")
    if draft.dates_repeat or any(map(headings.is_personal, draft.names)):
        advice.append(f"If each row is one person, count them with {remedy('counts', 'rows')}.")
    advice += [HEADER] * any(map(str.isdigit, draft.names))
    return draft.refuse("No heading is recognised as cases or deaths.", " ".join(advice))


def note_other_columns(draft: Draft) -> None:
    """Add a note of unread columns that may hold cases, deaths or recoveries."""
    spare = [name for name in draft.free if could_count(draft, name)]
    plain = vocabulary("filler kinds cases") - vocabulary("diseases")
    for quantity in headings.QUANTITIES[::-1]:
        read = [words(x.column) - plain for x in draft.table.counts if x.quantity == quantity]
        about = [x for x in spare if (headings.mentioned_quantity(x) or "cases") == quantity]
        about = [x for x in about if not read or says(x, f"{quantity} unconfirmed diseases total")]
        if not several(draft.hints, hint := f"{quantity}_column"):
            draft.note_unread(hint, [name for name in about if words(name) - plain not in read])


def warn_of_cleared_people(draft: Draft) -> None:
    """Warn if a line list has a column of verdicts, since people who were ruled out count too."""
    for name in draft.free:
        verdict = says(name, "verdict") and not says(name, "not_verdict")
        if verdict and 1 < len(labels := list(filter(None, draft.labels(name)))) <= SHOWN:
            message = f"{draft.sheet.where}: Every row is counted, whatever it has under '{name}'."
            draft.warnings.append(f"{message} To keep only some, use {choices(name, labels)}.")


def refuse_unread_place(place: str, applied: Applied, reading: Reading, hints: Hints) -> None:
    """Refuse a `place` that names another sheet, a label of some rows, or an unread column."""
    table, frame, letters = applied.table, applied.rows.frame, bare_key(place) or place
    if letters in map(bare_key, reading.other_sheets):
        raise applied.sheet.error(f"'{place}' is another sheet.", "Read it with --sheet.")
    read = {*table.place_columns, *(each.column for each in table.counts)}
    for name in (each for each in frame.columns if each not in read):
        labels = distinct(frame[name]) if frame[name].dtype.kind == "O" else []
        if len(labels) > 1 and (found := [x for x in labels if bare_key(x) == letters]):
            advice = f"Use {remedy('place_column', name)} or {choices(name, found)}."
            raise applied.sheet.error(f"'{place}' is under '{name}', not among the places.", advice)
        # The place Elm heads 'Elm' and 'Elm cases', but not 'Elm tests'.
        heads = words(place) <= words(name) <= words(place) | vocabulary("counting")
        told = hints.cases_column or hints.deaths_column
        if heads and words(place) - vocabulary("counting") and not told:
            advice = f"Use {remedy(f'{table.counts[0].quantity}_column', name)}."
            raise applied.sheet.error(f"'{place}' heads a column that was not read.", advice)
