"""The table of a model's parameters: symbol, description, prior or value, and estimate."""

import re
from dataclasses import replace
from typing import Any

from model.compartments import Fit
from model.compartments.language.distributions import FAMILIES
from model.compartments.language.expressions import Expression, parse
from model.compartments.language.system import System
from report.epi.compartments.notation import Notation, symbol, word
from report.study import formula

_ESTIMATE = "Estimate (95% interval)"
_LONGEST_LIST = 4
_SUPERSCRIPTS = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_SIGNS = {r"\infty": "∞", r"\times": "×", r"\log": "log", "\\ ": " ", "{,}": ",", "-": "−"}


def rows(system: System, fit: Fit | None = None) -> list[dict[str, Any]]:
    """A row for each parameter, or for each of its groups if it is fitted."""
    declared, notation, found = system.declared, Notation(system, flat=True), []
    fixed, draws = (fit.likelihood.fixed, fit.draws) if fit else ({}, {})
    for name in filter(system.parameters.__contains__, declared.priors | declared.definitions):
        lines = [each[name] for each in (declared.priors, declared.definitions) if name in each]
        given = parse(str(fixed[name][..., 0].tolist())) if name in fixed else lines[0].expression
        parts = [("", given, draws.get(name))]
        if name in draws and draws[name].ndim > 1:
            groups = enumerate(map(word, declared.groups))
            parts = [(group, _for_group(given, n), draws[name][:, n]) for n, group in groups]
        for index, part, values in parts:
            row: dict[str, Any] = {
                "Symbol": formula(symbol(name, index)),
                "Description": next((line.comment for line in lines if line.comment), ""),
                "Prior or value": _cell(notation, part),
            }
            if fit:
                row[_ESTIMATE] = None if values is None else fit.interval(values)
            found.append(row)
    if not any(row["Description"] for row in found):
        for row in found:
            del row["Description"]
    return found


def _cell(notation: Notation, given: Expression) -> object:
    """A prior or value, as plain text if possible, since text can wrap and a formula cannot."""
    if given.op == "list" and (size := len(given.args)) > _LONGEST_LIST:
        return f"{size} × {size} matrix" if given.args[0].op == "list" else f"{size} values"
    is_prior = given.op == "call" and given.text in FAMILIES
    latex = notation.distribution(given) if is_prior else notation(given).latex
    text = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1", latex)
    for spelling, sign in _SIGNS.items():
        text = text.replace(spelling, sign)
    text = re.sub(r"(?<=10)\^\{(−?\d+)\}", lambda power: power[1].translate(_SUPERSCRIPTS), text)
    return formula(latex) if given.names() or re.search(r"[\\{]", text) else text


def _for_group(expression: Expression, group: int) -> Expression:
    if expression.op == "list":
        return expression.args[group]
    return replace(expression, args=tuple(_for_group(arg, group) for arg in expression.args))
