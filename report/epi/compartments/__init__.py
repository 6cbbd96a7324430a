"""What a declared model and its fit give a document: values, formulas, a figure and a table."""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from model.arrays import Array
from model.checks import InputError
from model.compartments import Fit, Model
from model.compartments.language.system import System
from model.interval import Band
from report import figures
from report.epi.compartments import diagram, equations, table
from report.epi.compartments.notation import symbol
from report.study import Results, formula

_MOST_PANELS_ACROSS = 4


def of_model(model: Model, name: str) -> Results:
    """A model's formulas, diagram and table. Anything that it lacks, such as R₀, is left out."""
    system, usual = model.system, model.constants()
    values: dict[str, Any] = {
        "equations": formula(equations.flows(system), label=f"eq:{name}"),
        "start": formula(equations.start(system)),
        "parameters": {each: _by_group(system, value) for each, value in usual.items()},
    }
    if system.observations:
        observed = equations.observations(system)
        values["observations"] = formula(observed, label=f"eq:{name}_observations")
    with suppress(InputError):
        values["conserved"] = model.conserved
    with suppress(InputError):
        values["reproduction"] = model.reproduction()
        values["R0"] = formula(_latex(model.reproduction_formula()))
    drawn = {name: diagram.draw(system)} if diagram.can_draw(system) else {}
    return Results(values, drawn, {name: table.rows(system)})


def of_fit(fit: Fit, name: str) -> Results:
    """A fit's estimates, figure and table. An untrusted fit has None for each estimate."""
    values: dict[str, Any] = {"trusted": fit.trusted, "diagnostics": fit.diagnostics}
    system = fit.likelihood.system
    with suppress(InputError):
        values["R0"] = fit.interval(fit.reproduction())
    for each, draws in fit.constants().items():
        if len(draws) == 1:
            values[each] = _by_group(system, draws[0])
        elif draws.ndim == 1:
            values[each] = fit.interval(draws)
        elif draws.ndim == 2:
            values[each] = dict(
                zip(system.declared.groups, map(fit.interval, draws.T), strict=True)
            )
    warnings = [f"{name}: {warning}" for warning in fit.warnings]
    return Results(values, {name: _draw(fit)}, {name: table.rows(system, fit)}, warnings)


def _by_group(system: System, value: Array) -> Any:
    return dict(zip(system.declared.groups, value, strict=True)) if value.ndim == 1 else value


def _latex(expression: Any) -> str:
    import sympy  # Only a model with a formula for R₀ pays for loading it.

    names = {each: symbol(each.name) for each in expression.free_symbols}
    return str(sympy.latex(expression, symbol_names=names))


def _draw(fit: Fit) -> Figure:
    """A panel for each column of the data."""
    data = fit.likelihood.data
    columns = [(n, at) for n, rows in data.observed.items() for at in range(len(rows.columns))]
    down = -(-len(columns) // _MOST_PANELS_ACROSS)
    across = -(-len(columns) // down)
    height, width = 0.9 + 1.5 * down, 0.75 if len(columns) == 1 else 1
    figure, panels = figures.panels(down, across, height=height, width=width)
    for place, (axes, (name, column)) in enumerate(zip(panels, columns, strict=False)):
        rows = data.observed[name]
        x = np.datetime64(data.start) + rows.day.astype(int) if data.start else rows.day
        if fit.trusted:
            centre, drawn = (np.atleast_3d(each)[..., column] for each in fit.predictions[name])
            wide, narrow = Band.of(drawn), np.quantile(drawn, (0.25, 0.75), axis=0)
            figures.band(axes, x, wide.low, wide.high, 1, label="95% of predictions")
            figures.band(axes, x, narrow[0], narrow[1], 1, alpha=0.35, label="50%")
            figures.line(axes, x, np.median(centre, axis=0), 0, label="Median")
        figures.points(axes, x, np.atleast_2d(rows.values)[column], 2, marker="o", label="Data")
        heading = rows.columns[column].replace("_", " ")
        axes.set(**{"title" if len(columns) > 1 else "ylabel": heading[0].upper() + heading[1:]})
        if data.start:
            figures.calendar(axes, most=6 // across + 1)
        elif place >= len(columns) - across:
            axes.set_xlabel("Day")
    for axes in panels[len(columns) :]:
        axes.remove()
    figures.legend(figure)
    return figure
