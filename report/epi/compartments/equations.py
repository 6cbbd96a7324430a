"""A model's equations in LaTeX, with terms in the order written and definitions by name."""

import re
from collections.abc import Iterable
from dataclasses import replace

from model.compartments.language.declaration import Line
from model.compartments.language.system import System
from report.epi.compartments.notation import SIGMA, SUM, Notation, symbol

# A line is broken before a term that would take it past about this many characters.
_WIDTH = 52


def flows(system: System) -> str:
    declared, notation = system.declared, Notation(system).by_group()
    if declared.daily:
        notation = replace(notation, day="t", later="t + 1")
    rows = []
    for name in declared.compartments:
        now = notation.name(name)
        terms = [f"+ {now}"] * declared.daily
        for flow in declared.flows:
            if name in (flow.source, flow.target):
                rate = notation(flow.line.expression)
                bare = name == flow.target and not rate.latex.startswith("-")
                terms.append(f"{'-+'[name == flow.target]} {rate.within(SUM if bare else SIGMA)}")
        left = rf"\frac{{\mathrm{{d}}{now}}}{{\mathrm{{d}}t}}"
        if declared.daily:
            left = replace(notation, day="t + 1").name(name)
        rows.append(f"{left} &= {_wrapped(terms)}")
    lines = [flow.line for flow in declared.flows]
    return _aligned(rows + _definitions(notation, _definitions_used(system, lines), system.rates))


def observations(system: System) -> str:
    declared, notation = system.declared, Notation(system, day="t", later="t").by_group()
    rows = [
        rf"{symbol(name, ''.join(notation.indices[: system.observations[name].rank]))}(t) "
        rf"&\sim {notation.distribution(line.expression)}"
        for name, line in declared.observations.items()
    ]
    given = _definitions_used(system, [flow.line for flow in declared.flows])
    names = [
        name
        for name in _definitions_used(system, declared.observations.values())
        if name not in given
    ]
    nodes = [node for law in system.observations.values() for node in law.nodes]
    return _aligned(rows + _definitions(notation, names, nodes))


def start(system: System) -> str:
    notation, declared = Notation(system, flat=True).by_group(), system.declared
    given = _definitions_used(system, [flow.line for flow in declared.flows])
    lines = {f"{notation.name(name)}(0)": line for name, line in declared.starts.items()}
    for name in _definitions_used(system, declared.starts.values()):
        if name not in given:
            lines[notation.name(name)] = declared.definitions[name]
    each = (f"{left} = {notation(line.expression).latex}" for left, line in lines.items())
    return r",\ ".join(each)


def _definitions_used(system: System, lines: Iterable[Line]) -> list[str]:
    """The names that these lines depend on, other than parameters, in the order written."""
    defined = system.declared.definitions
    found: set[str] = set()
    waiting = list(lines)
    while waiting:
        names = set(waiting.pop().expression.names()) & defined.keys() - found
        found |= names
        waiting += [defined[name] for name in names]
    return [name for name in defined if name in found and name not in system.parameters]


def _definitions(notation: Notation, names: list[str], nodes: list[int]) -> list[str]:
    system, rows = notation.system, []
    for name in names:
        expression, own = system.declared.definitions[name].expression, notation
        if expression.op == "list":
            own = replace(own, indices=())
        elif system.graph[system.names[name]].rank == 2:
            own = replace(own, indices=(*own.indices, own.letter("jbhl")))
        if not own.depends_on_today(name):
            own = replace(own, later=own.day)
        rows.append(f"{own.name(name)} &= {own(expression).latex}")
    if any(len(system.graph[node].args) == 3 for node in system.graph.find("delayed", nodes)):
        lag, weight = notation.letter("suvw"), notation.letter("gwf")
        rows.append(
            rf"{weight}({lag};\, \cdot, \cdot) &= \text{{chance of a delay of }} {lag} "
            r"\text{ days (gamma; mean, CV)}"
        )
    return rows


def _wrapped(terms: list[str]) -> str:
    lines = [terms[0].removeprefix("+ ")]
    for term in terms[1:]:
        if _width(lines[-1]) + _width(term) > _WIDTH:
            # LibreOffice cannot read a cell that is empty.
            lines.append(rf"\text{{ }} &\quad {term}")
        else:
            lines[-1] += f" {term}"
    return r" \\ ".join(lines)


def _width(latex: str) -> int:
    return len(re.sub(r"\\[a-z]+", "x", re.sub(r"\\(math\w+|left|right|frac)|[{}_^ ]", "", latex)))


def _aligned(rows: list[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\[0.5ex]\n".join(rows) + "\n\\end{aligned}"
