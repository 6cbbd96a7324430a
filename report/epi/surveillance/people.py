"""Summarises a line list by group, delay and fatality, hiding counts that could identify people."""

import re
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from model.arrays import Array
from model.delays import quantile
from model.interval import Interval
from model.realtime import survival
from model.tidying import Mask
from report.epi.surveillance import meaning

# No count of people below this is printed, apart from zero.
SMALLEST = 5
RECENT_DAYS = 14
_AGES = (0, 5, 15, 30, 45, 60, 75)
_MOST_GROUPS = 20
# A delay is described once this many people have had it.
_FEWEST_DELAYS = 10
# An outcome that is still blank after this many days is taken to be lost, and not awaited.
_LOST_AFTER, _FEWEST_OLD = 42, 20
_OTHER, _UNKNOWN = "Other", "Not recorded"


def groups(people: pd.DataFrame, today: date) -> dict[str, list[dict[str, object]]]:
    """For each of district, age and sex that is recorded: its groups' counts, or None if hidden."""
    bands = [*(f"{a}–{b - 1}" for a, b in pairwise(_AGES)), f"{_AGES[-1]}+"]
    ages = pd.cut(people["age"], [*_AGES, np.inf], right=False, labels=bands)
    sexes = people["sex"].str.capitalize()
    labels = {
        "District": _merged(people["place"]),
        "Age": ages if ages.notna().mean() > 0.5 else _merged(people["age_group"], by_size=False),
        "Sex": _merged(sexes.replace({word[0]: word for word in {"Female", "Male"} & {*sexes}})),
    }
    recent = _days(people["date"], pd.Timestamp(today)) < RECENT_DAYS
    counted = pd.DataFrame({"cases": 1, "recent": recent, "deaths": dead(people)})
    found = {}
    for kind, label in labels.items():
        table = counted.groupby(label.cat.add_categories(_UNKNOWN).fillna(_UNKNOWN)).sum()
        table = table[table["cases"] > 0]
        # If every group is small, their names alone would describe each person.
        if len(table) > 1 and table["cases"].max() >= SMALLEST:
            found[kind] = _published(table)
    return found


def _merged(labels: pd.Series, *, by_size: bool = True) -> pd.Series:
    """The labels, with rare ones replaced by "Other", since one may be a name or an address."""
    labels = labels.where(labels != "")
    sizes = labels.value_counts().drop([_OTHER, _UNKNOWN], errors="ignore")
    kept = list(sizes.index[sizes >= SMALLEST][:_MOST_GROUPS])
    if not by_size:
        kept.sort(key=lambda label: (label[0] != "<", len(re.split(r"\D", label)[0]), label))
    merged = labels.where(labels.isin(kept) | labels.isna(), _OTHER)
    return merged.astype(pd.CategoricalDtype([*kept, _OTHER]))


def _published(table: pd.DataFrame) -> list[dict[str, object]]:
    cases, recent, deaths = table.to_numpy().T
    few_cases = _hidden(cases, _small(cases))
    # If nearly all of a group died, the number tells the fate of anyone known to be in it.
    columns = {
        "cases": (cases, few_cases),
        "recent": (recent, _hidden(recent, few_cases | _small(recent))),
        "deaths": (
            deaths,
            _hidden(deaths, few_cases | _small(deaths) | (cases - deaths < SMALLEST)),
        ),
    }
    return [
        {"name": name}
        | {key: None if hide[row] else count[row] for key, (count, hide) in columns.items()}
        for row, name in enumerate(table.index)
    ]


def _small(counts: Array) -> Mask:
    return (counts > 0) & (counts < SMALLEST)


def _hidden(counts: Array, hide: Mask) -> Mask:
    """`hide`, extended to the next smallest counts until subtraction reveals no hidden one."""
    hide = hide.copy()
    for row in np.argsort(counts, kind="stable"):
        if hide.sum() == 1 or _small(counts[hide].sum()):
            hide[row] |= counts[row] > 0
    return hide


def dead(people: pd.DataFrame) -> pd.Series:
    return people["died"].notna() | (_outcomes(people) == "died")


def _outcomes(people: pd.DataFrame) -> pd.Series:
    return people["outcome"].map(
        {text: meaning.outcome(text) for text in people["outcome"].unique()}
    )


def delay_to_report(people: pd.DataFrame, today: date) -> dict[str, int] | None:
    delays = _days(people["date"], people["reported"])
    known = delays >= 0
    if known.sum() < _FEWEST_DELAYS:
        return None
    followed = np.maximum(_days(people["date"], pd.Timestamp(today)), delays)
    return _described(survival.reported_by_day(followed[known], delays[known]))


def fatality(people: pd.DataFrame, today: date) -> dict[str, object] | None:
    """Fatality rates: `so_far`, among `closed` cases, and `adjusted` for the delay to death."""
    died = dead(people).to_numpy()
    if died.sum() < SMALLEST:
        return None
    outcomes = _outcomes(people)
    closed = died | (outcomes == "recovered").to_numpy()
    recoveries = closed.sum() - died.sum() >= SMALLEST
    found: dict[str, object] = {
        "so_far": died.mean(),
        "closed": survival.proportion(died[closed].mean(), closed.sum()) if recoveries else None,
        **dict.fromkeys(["adjusted", "within", "delay", "lost"]),
    }
    followed = _days(people["date"], pd.Timestamp(today)).clip(0)
    delays = _days(people["date"], people["died"])
    dated, old = delays >= 0, followed >= _LOST_AFTER
    if dated.sum() < _FEWEST_DELAYS:
        return found
    kept = dated | ~died
    curve = survival.fatality(
        np.fmax(followed, delays)[kept], delays[kept], died.sum() / dated.sum()
    )
    if curve is None:
        return found
    # In a list that records no survivors, a blank is how it says that someone lived.
    known = died | outcomes.notna().to_numpy()
    survivors = (known & ~died)[old].sum() >= SMALLEST
    recorded = known[old].mean() if survivors and old.sum() >= _FEWEST_OLD else 1
    risk = (min(each / recorded, 1) for each in vars(curve.risk).values())
    return found | {
        "adjusted": Interval(*risk),
        "within": len(curve.by_day) - 1,
        "delay": _described(curve.by_day),
        "lost": 1 - recorded,
    }


def _days(first: pd.Series, last: pd.Series | pd.Timestamp) -> Array:
    return np.asarray((last - first).dt.days, dtype=float)


def _described(by_day: Array) -> dict[str, int]:
    mass = np.diff(by_day, prepend=0)
    return {"median": quantile(mass, 0.5), "most": quantile(mass, 0.9)}
