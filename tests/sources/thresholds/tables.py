"""Small tables for tests of thresholds. In them, ' / ' stands for a line end."""

from datetime import date, timedelta

ASKS = "open-questions"
START = date(2021, 3, 1)


def daily(heading, counts, step=1, start=START):
    rows = (f"{start + timedelta(step * n)},{count}" for n, count in enumerate(counts))
    return " / ".join([f"date,{heading}", *rows])


def split(heading, counts, name="new cases"):
    """A row for each label and day. None is a day with no row."""
    rows = [
        f"{START + timedelta(day)},{label},{count}"
        for label, each in counts.items()
        for day, count in enumerate(each)
        if count is not None
    ]
    return " / ".join([f"date,{heading},{name}", *rows])


def on(days, heading="date,new cases", cells="1"):
    """A row for each of some days, counted from START."""
    return " / ".join([heading, *(f"{START + timedelta(day)},{cells}" for day in days)])
