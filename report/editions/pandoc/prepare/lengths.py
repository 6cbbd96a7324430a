"""About how long a length is, without asking TeX."""

import re

_EMS = {"em": 1, "ex": 0.45, "pt": 0.1, "mm": 0.285, "cm": 2.85, "in": 7.2}
# In ems, a usual line of text.
_LINE = 45.5


def ems(length: str) -> float:
    """0 if it is not a length that can be known here."""
    at = re.fullmatch(r"\s*(\d*\.?\d+|)\.?\s*(\\(?:\w+width|hsize)|[a-z]{2})\s*", length)
    return float(at[1] or 1) * _EMS.get(at[2], _LINE * ("\\" in at[2])) if at else 0


def share(length: str) -> str:
    """A length such as `0.45\\textwidth` as a percentage of the text's width, or nothing."""
    return str(min(100, round(100 * ems(length) / _LINE)) or "")
