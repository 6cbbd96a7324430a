"""Guesses which columns hold the counts, and whether each is of cases, deaths or recoveries."""

import re
from collections import defaultdict
from itertools import product, takewhile

import numpy as np

from report.hints import parse_condition
from report.sources import countries, limits
from report.sources.apply.cells import read_numbers
from report.sources.load.codes import present
from report.sources.propose import advice, headings
from report.sources.propose.draft import Draft, is_dated
from report.sources.propose.headings import Found
from report.sources.reading import CELL, MEASURES
from report.sources.thresholds import FEW, MOST, SELDOM, TELLING, WEEK
from report.sources.words import is_whole_place, only_says, says, words

# Published totals are preferred, because adding up new counts misses revisions.
PREFERENCE = ["cumulative", "unstated", "daily", "weekly"]
Headed = dict[str, Found]  # The meaning of each heading.


def find_counts(draft: Draft) -> list[Found]:
    """The columns of counts, by the first of the known layouts that fits the table."""
    named = [Found(m, headings.kind(x), x) for m in MEASURES for x in draft.named(f"{m}_column")]
    counted = [each.column for each in named if each.quantity != "imports"]
    if len(set(counted)) < len(counted) or any(x.column not in draft.free for x in named):
        raise draft.refuse("One column is named for two purposes. Name another.")
    if draft.people:
        return _people(draft, named)
    headed = _headed(draft, named)
    label = _label_column(draft, headed, named)
    if draft.table.across and label:
        return _by_label(draft, label, CELL)
    if draft.table.across:
        question = "Dates run across the top, but no title or file name says what is counted."
        whole = _table_meaning(draft) or Found(draft.ask(question, "quantity", "cases", "deaths"))
        return [whole._replace(column=CELL)]
    found = [] if named else _by_delay(draft) or _without_header(draft)
    found = found or (_beside_labels(draft, label, headed, named) if label else [])
    found = found or ([] if named else _joined_to_places(draft, headed))
    found = found or _with_imports(draft, named + _best(draft, headed | _totals(draft, headed)))
    found = found or _values_or_places(draft)
    if not found:
        raise advice.no_counts(draft)
    return found


def _headed(draft: Draft, named: list[Found]) -> Headed:
    """The columns whose headings name a quantity, unless the user `named` a column for it."""
    found, personal = {}, any(map(headings.is_personal, draft.names))
    for name in draft.free:
        meaning = headings.count_meaning(name)
        if not meaning or any(x.column == name or x.quantity == meaning.quantity for x in named):
            continue
        # In a line list, 'Case' may head a person's number, and 'Died' a yes or no.
        marks = personal and (not draft.is_numeric(name) or set(draft.cells(name)) == {"0", "1"})
        dates = draft.mostly(name, is_dated) or (says(name, "date") and not draft.is_numeric(name))
        rates = "incidence" in words(name) and draft.has_fractions(name)
        if not (marks or dates or rates or advice.is_row_number(draft, name)):
            found[name] = meaning
    return found


def _totals(draft: Draft, headed: Headed) -> Headed:
    """Columns headed only 'cumulative' that grow by a `headed` column, so share its quantity."""
    found = {}
    for name, other in product(_bare_columns(draft) if headed else [], headed):
        totals = read_numbers(draft.frame[name], "point").clip(max=limits.COUNT)
        new = read_numbers(draft.frame[other], "point")
        # The latest row may come first.
        fits = max(np.sum(np.diff(totals[::step]) == new[::step][1:]) for step in (1, -1))
        if headings.kind(name) == "cumulative" and fits >= max(FEW, MOST * (len(new) - 1)):
            found[name] = Found(headed[other].quantity, "cumulative")
    return found


def _table_meaning(draft: Draft) -> Found | None:
    """What the whole table counts, by its first heading, file name or title, or --quantity."""
    first, asked = draft.names[0], draft.hints.quantity
    corner = headings.count_meaning(first) and not says(first, "date") and draft.is_text(first)
    for clue in (first if corner else "", draft.sheet.name, draft.title):
        if (meaning := headings.prose_meaning(clue)) and asked in (None, meaning.quantity):
            return meaning
    return Found(asked, "unstated") if asked else None


def _best(draft: Draft, meanings: Headed, labels_of: str = "") -> list[Found]:
    """The best column, or label of column `labels_of`, for each quantity. A tie is asked about."""

    def rank(name: str) -> tuple[bool, bool, int]:
        doubtful = says(name, "positive") and not headings.mentioned_quantity(name)
        kind = meanings[name].kind
        return doubtful, kind != draft.hints.counts, PREFERENCE.index(kind)

    found = []
    for quantity in headings.QUANTITIES[::-1]:
        rivals = [name for name in meanings if meanings[name].quantity == quantity]
        rivals = sorted(rivals if labels_of else _fullest(draft, rivals), key=rank)
        if len(rivals) > 1 and rank(rivals[0]) == rank(rivals[1]):
            answers = [f"{labels_of}={label}" for label in rivals] if labels_of else rivals
            question = f"Both '{rivals[0]}' and '{rivals[1]}' could be the {quantity}."
            draft.ask(question, "where" if labels_of else f"{quantity}_column", *answers)
        found += [meanings[name]._replace(column=name) for name in rivals[:1]]
    return found


def _fullest(draft: Draft, rivals: list[str]) -> list[str]:
    """The `rivals` without columns that are nearly empty, or that end long before the others."""
    filled = {x: np.isfinite(read_numbers(draft.frame[x], "point")) for x in rivals if rivals[1:]}
    if all(each.all() for each in filled.values()):
        return rivals
    days = draft.last_days()
    active = present(days[np.any(list(filled.values()), axis=0)])
    least, allowed = FEW if len(active) > TELLING else 1, max(WEEK, SELDOM * len(active))
    full = [name for name in rivals if filled[name].sum() >= least]
    return [x for x in full if (active > days[filled[x]].max()).sum() <= allowed] or rivals[:1]


def _people(draft: Draft, named: list[Found]) -> list[Found]:
    if draft.table.across or any(each.quantity != "imports" for each in named):
        message = "--counts rows counts the rows, so it cannot read columns of counts too."
        raise draft.refuse(message, "Leave it out, or choose the rows with --where.")
    dated_by_death = says(" ".join(draft.table.dates.columns), "deaths")
    died = dated_by_death or "deaths" in (_table_meaning(draft) or ())
    return [Found(draft.hints.quantity or ("deaths" if died else "cases")), *named[:1]]


def _label_column(draft: Draft, headed: Headed, named: list[Found]) -> str:
    """The column whose labels say what each row counts, such as 'confirmed' or 'death', or ''."""
    chosen = {name for name, sign, _ in map(parse_condition, draft.table.where) if not sign}
    # In a line list, 'Recovered' is one person's state.
    ages = any(name.lower() == "age" and draft.is_numeric(name) for name in draft.free)
    names = [name for name in draft.free if not (ages and words(name) & {"status", "outcome"})]
    for name in sorted(filter(draft.is_text, names), key=lambda x: not says(x, "indicator")):
        likely = says(name, "indicator") or draft.mostly(name, headings.mentioned_quantity)
        labels = draft.labels(name) if name in chosen or (likely and not headed) else []
        if name in chosen and all(map(headings.chosen_meaning, labels)):
            return "" if named and len(labels) > 1 else name
        if draft.mostly(name, headings.count_meaning) or any(map(headings.count_meaning, labels)):
            return name
    return ""


def _by_label(draft: Draft, name: str, column: str) -> list[Found]:
    """A `Found` in `column` for each label of the column `name` that is to be read."""
    labels = {label.casefold(): label for label in draft.labels(name)[::-1]}.values()
    meanings = {label: found for label in labels if (found := headings.chosen_meaning(label))}
    read = [meaning._replace(column=label) for label, meaning in meanings.items()]
    if not any(each.startswith(f"{name}=") for each in draft.table.where):
        wider = [label for label in meanings if not headings.count_meaning(label)]
        draft.note_unread("where", [f"{name}={label}" for label in wider])
        read = _best(draft, {x: meanings[x] for x in meanings if x not in wider}, name)
    if any("incidence" in words(each.column) for each in read) and draft.has_fractions(column):
        raise draft.refuse("The incidences have fractions: they are rates and not counts.")
    draft.decide(label_column=name)
    stated = {"unstated": headings.kind(column)}
    return [Found(x.quantity, stated.get(x.kind, x.kind), column, x.column) for x in read]


def _beside_labels(draft: Draft, label: str, headed: Headed, named: list[Found]) -> list[Found]:
    """The counts beside a `label` column. They may be headed 'cases' even in rows of deaths."""
    columns = {x: y.quantity for x, y in headed.items()} | {x.column: x.quantity for x in named}
    if not columns and len(places := _place_like(draft)) >= FEW and not draft.table.place_columns:
        labelled = _by_label(draft, label, places[0])
        return [each._replace(column=x, place=x) for each in labelled for x in places]
    values = _bare_columns(draft)
    single = [x for x in values if says(x, "value") and not named] or list(columns) or values
    fits = set(columns.values()) <= {"cases"} and len(single) == 1
    return _by_label(draft, label, single[0]) if fits else []


def _bare_columns(draft: Draft) -> list[str]:
    """The numeric columns whose headings name no quantity: only the cumulative ones, if any."""
    bare = [x for x in draft.free if only_says(x, "filler kinds" + " measure" * says(x, "value"))]
    found = _fullest(draft, list(filter(draft.is_numeric, bare)))
    return [name for name in found if headings.kind(name) == "cumulative"] or found


def _place_like(draft: Draft) -> list[str]:
    """The columns that could each hold one place's counts."""
    names = [x for x in draft.free if re.fullmatch("[A-Z]{2}", x) or not says(x, "measured")]
    return [x for x in names if not (x.isdigit() or draft.is_text(x) or draft.mostly(x, is_dated))]


def _by_delay(draft: Draft) -> list[Found]:
    """A triangle's columns, headed 0, 1, 2... Weekly dates imply weeks, unless headed as days."""
    names = [x for x in draft.free if re.search(r"\d", x) and only_says(f"delay {x}", "delay")]
    delays = {name: int(re.findall(r"\d{1,3}", name)[0]) + (">" in name) for name in names}
    if list(delays.values())[:3] != [0, 1, 2]:
        return []
    days = present(draft.last_days())
    in_days = any(np.diff(days[days > 0]) % WEEK) or re.search(r"(?i)\dd|day", names[0])
    step = 1 if in_days and not re.search(r"(?i)\dw|week", names[0]) else WEEK
    quantity = (_table_meaning(draft) or Found("cases", "daily")).quantity
    return [Found(quantity, "daily", name, delay=step * delay) for name, delay in delays.items()]


def _without_header(draft: Draft) -> list[Found]:
    if not all(map(str.isdigit, draft.names)):
        return []
    after = draft.names[draft.names.index(draft.table.dates.columns[0]) :]
    numeric = [name for name in draft.free if name in after and draft.is_numeric(name)]
    sums = [np.nansum(read_numbers(draft.frame[name], "point")) for name in numeric]
    if len(numeric) == 1 and (whole := _table_meaning(draft)):
        return [whole._replace(column=numeric[0])]
    if len(numeric) == 2 and not sums[0] < sums[1] < np.inf:
        return [Found("cases", column=numeric[0]), Found("deaths", column=numeric[1])]
    message = "With no header, only 'date, cases, deaths' is assumed, and this does not fit."
    raise draft.refuse(message, "Name the columns, as with --cases-column 3 --deaths-column 2.")


def _joined_to_places(draft: Draft, headed: Headed) -> list[Found]:
    """Columns like 'Cases_Guinea'. Beside a plain 'Cases', the places must be mostly countries."""
    by_place, plain = defaultdict[str, Headed](dict), dict(headed)
    for name in [] if draft.table.place_columns else draft.free:
        if (found := headings.joined_meaning(name)) and not draft.is_text(name):
            by_place[found[1]][name] = found[0]
            plain.pop(name, None)
    places = [place for place in by_place if not says(place, "unknown")]
    if len(places) < 2 or (plain and not countries.are_mostly_countries(places)):
        return []
    draft.decide(default_place="Total" if plain else "")
    by_place["Total"] = plain
    return [x._replace(place=place) for place in by_place for x in _best(draft, by_place[place])]


def _with_imports(draft: Draft, found: list[Found]) -> list[Found]:
    """`found`, with imported cases added to local ones, since "cases" must include both."""
    imports = [each for each in found if each.quantity == "imports"]
    cases = [each.column for each in found if each.quantity == "cases"]
    local = [name for name in draft.free if says(name, "local") and draft.is_numeric(name)]
    if imports and len(local) == 1 and set(cases) <= set(local):
        found += [] if cases else [Found("cases", headings.kind(local[0]), local[0])]
        found += [each._replace(quantity="cases") for each in imports]
    return found if len(found) > len(imports) else []


def _values_or_places(draft: Draft) -> list[Found]:
    """The counts if no heading names a quantity: one column of values, or one for each place."""
    # Columns are places if they are countries or include a total, or if --quantity is given.
    if not (whole := _table_meaning(draft)):
        return []
    names, values = _place_like(draft), _bare_columns(draft)
    totalled = len(names) >= FEW and any(map(is_whole_place, names))
    if len(values) == 1 and not totalled:
        stated = headings.kind(values[0])
        return [Found(whole.quantity, whole.kind if stated == "unstated" else stated, values[0])]
    if not (draft.hints.quantity or totalled or countries.are_mostly_countries(names)):
        return []
    # Headings may begin alike, as with 'Malaria cases seen at' before each of many clinics.
    said = zip(*(name.split()[:-1] for name in names), strict=False)
    stem = len(list(takewhile(lambda each: len(each) >= FEW and len(set(each)) == 1, said)))
    return [whole._replace(column=x, place=" ".join(x.split()[stem:])) for x in names]
