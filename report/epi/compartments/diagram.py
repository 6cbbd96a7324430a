"""A model's flow diagram, with its rates on the arrows."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.textpath import text_to_path

from model.compartments.language.system import System
from report import figures
from report.epi.compartments import layout
from report.epi.compartments.notation import SUM, Notation

_MOST_COMPARTMENTS, _MOST_FLOWS = 24, 80
_POINTS_PER_INCH = 72
# A rate wider than this many points goes in a key beneath the diagram.
_WIDEST_LABEL = 95
_LINE_HEIGHT, _BOX_SIZE = 15, 24
_ARROWHEAD = np.array([0, -5 + 1.9j, -5 - 1.9j])
_PLAIN, _INFECTED = "#eef2f7", "#fbe0dd"


def can_draw(system: System) -> bool:
    return len(system.compartments) <= _MOST_COMPARTMENTS and len(system.rates) <= _MOST_FLOWS


def draw(system: System) -> Figure:
    declared, notation = system.declared, Notation(system, flat=True).by_group()
    names = [f"${notation.name(name)}$" for name in declared.compartments]
    rates: dict[tuple[str, str], list[str]] = {}
    for flow in declared.flows:
        rate = notation(flow.line.expression)
        rates.setdefault((flow.source, flow.target), []).append(rate.within(SUM))
    labels: list[str] = []
    key: list[str] = []
    for terms in rates.values():
        labels.append(f"${' + '.join(terms)}$")
        if _size(labels[-1], 9).real > _WIDEST_LABEL:
            short = f"{notation.letter('fqh')}_{{{len(key) + 1}}}"
            key.append(f"${short} = {labels.pop()[1:]}")
            labels.append(f"${short}$")
    number = {name: place for place, name in enumerate(declared.compartments)}
    found = layout.arrange(
        [complex(max(_size(name, 11).real + 10, _BOX_SIZE), _BOX_SIZE) for name in names],
        [
            layout.Arrow(number.get(source), number.get(target), _size(label, 9))
            for (source, target), label in zip(rates, labels, strict=True)
        ],
        figures.TEXT_WIDTH * _POINTS_PER_INCH,
    )

    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    for name, text, (centre, size) in zip(declared.compartments, names, found.boxes, strict=True):
        corner, colour = centre - size / 2, _INFECTED if name in declared.infected else _PLAIN
        shape = (corner.real, corner.imag), size.real, size.imag, "round,pad=0,rounding_size=3"
        axes.add_patch(FancyBboxPatch(*shape, facecolor=colour, linewidth=0.7))
        axes.text(centre.real, centre.imag, text, size=11, ha="center", va="center")
    for path, text, (centre, _) in zip(found.paths, labels, found.labels, strict=True):
        head = path[-1] + _ARROWHEAD * (path[-1] - path[-5]) / abs(path[-1] - path[-5])
        axes.plot(path[:-3].real, path[:-3].imag, color="black", linewidth=0.7)
        axes.add_patch(Polygon(np.column_stack([head.real, head.imag]), color="black", lw=0))
        axes.text(centre.real, centre.imag, text, size=9, ha="center", va="center")

    corners = [box.centre + box.size * x for box in found.boxes + found.labels for x in (-0.5, 0.5)]
    used = np.concatenate([corners, *found.paths])
    left, right, bottom = used.real.min(), used.real.max(), used.imag.min()
    for line in key:
        size = _size(line, 9)
        right, bottom = max(right, left + size.real), bottom - max(size.imag + 5, _LINE_HEIGHT)
        axes.text(left, bottom, line, size=9, va="bottom")
    top = used.imag.max()
    axes.set(xlim=(left - 3, right + 3), ylim=(bottom - 3, top + 3))
    figure.set_size_inches(
        (right - left + 6) / _POINTS_PER_INCH, (top - bottom + 6) / _POINTS_PER_INCH
    )
    return figure


def _size(text: str, points: float) -> complex:
    width, height, _ = text_to_path.get_text_width_height_descent(
        text, FontProperties(size=points), ismath=True
    )
    return complex(width, max(height, points))
