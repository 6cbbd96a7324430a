"""Estimates of LaTeX lengths, made without running TeX."""

import re

_EMS = {"em": 1, "ex": 0.45, "pt": 0.1, "mm": 0.285, "cm": 2.85, "in": 7.2}
# The usual width of the text, in ems.
_TEXT_WIDTH = 45.5


def ems(length: str) -> float:
    """Return a length in ems, or 0 if it cannot be estimated."""
    at = re.fullmatch(r"\s*(\d*\.?\d+|)\.?\s*(\\(?:\w+width|hsize)|[a-z]{2})\s*", length)
    return float(at[1] or 1) * _EMS.get(at[2], _TEXT_WIDTH * ("\\" in at[2])) if at else 0


def share(length: str) -> str:
    """A length such as `0.45\\textwidth` as a percentage of the text's width, or nothing."""
    return str(min(100, round(100 * ems(length) / _TEXT_WIDTH)) or "")
