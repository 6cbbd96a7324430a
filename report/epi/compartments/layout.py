"""Lays out a diagram's boxes, arrows and labels. Positions and sizes are x + iy, in points."""

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

_GAP, _STUB, _MARGIN = 32.0, 20.0, 2.0
_BENDS = (0, 0.2, -0.2, 0.35, -0.35, 0.55, -0.55)
# Directions for a flow out of the model, and for one into it, with the best first.
_OUT = np.array([-1j, 1j, 1, 0.7 - 0.7j, -0.7 - 0.7j, 0.7 + 0.7j, -0.7 + 0.7j, -1])
_IN = np.array([-1, 1j, -1j, -0.7 + 0.7j, -0.7 - 0.7j, 0.7 + 0.7j, 0.7 - 0.7j, 1])


class Box(NamedTuple):
    centre: complex
    size: complex

    def contains(self, points: Any, margin: complex = _MARGIN * (1 + 1j)) -> Any:
        apart, reach = np.asarray(points) - self.centre, self.size / 2 + margin
        return (abs(apart.real) < reach.real) & (abs(apart.imag) < reach.imag)

    def overlaps(self, other: "Box") -> bool:
        return bool(self.contains(other.centre, other.size / 2 + _MARGIN * (1 + 1j)))


class Arrow(NamedTuple):
    """The indices of the boxes at its ends (None for outside the model), and its label's size."""

    source: int | None
    target: int | None
    size: complex


@dataclass
class Layout:
    """The finished diagram. Each arrow's path is an array of positions."""

    boxes: list[Box]
    paths: list[Any]
    labels: list[Box]


def arrange(sizes: list[complex], arrows: list[Arrow], width: float) -> Layout:
    """Boxes of these `sizes` go on a grid, which is opened up until nothing covers a label."""
    inner = [(a, b, size) for a, b, size in arrows if a is not None and b is not None]
    box = complex(max(size.real for size in sizes), max(size.imag for size in sizes))
    usual = np.mean([max(size.real + 16, _GAP) for *_, size in inner] or [_GAP])
    columns = max(2, int((width - _GAP + usual) / (box.real + usual)))
    cells = _cells(len(sizes), [(a, b) for a, b, _ in inner], columns)
    gaps = np.full(columns, _GAP)
    for a, b, size in inner:
        left, right = sorted((int(cells[a].real), int(cells[b].real)))
        if right == left + 1:
            gaps[left] = max(gaps[left], size.real + 16)
    for spread in 1.1 ** np.arange(20):
        xs = np.append(0, np.cumsum(box.real + gaps * spread))
        boxes = [
            Box(complex(xs[int(cell.real)], -cell.imag * (box.imag + _GAP * spread**1.5)), size)
            for cell, size in zip(cells, sizes, strict=True)
        ]
        layout = Layout(boxes, _paths(boxes, arrows), [])
        clear = [_add_label(layout, *each) for each in zip(arrows, layout.paths, strict=True)]
        if all(clear):
            break
    return layout


def _cells(count: int, links: list[tuple[int, int]], columns: int) -> list[complex]:
    """Each box's grid cell, as column + i·row, by annealing from layers in the order of flow."""
    depth: list[int] = []
    cells: list[complex] = []
    for box in range(count):
        depth.append(max((depth[a] + 1 for a, b in links if a < b == box), default=0))
        lap, column = divmod(depth[box], columns)
        cell = complex(columns - 1 - column if lap % 2 else column, lap)
        cells.append(next(c for row in itertools.count() if (c := cell + row * 1j) not in cells))
    rng, steps = random.Random(1), min(100 * count**2, 20_000) * (count > 3)
    # Annealing refuses most moves, so it tries the same arrangements many times.
    cost_of = cache(lambda *cells: _cost(cells, links))
    cost = cost_of(*cells)
    best = (cost, cells)
    for step in range(steps):
        box = rng.randrange(count)
        there = rng.choice(cells) + complex(rng.randint(-1, 1), rng.randint(-1, 1))
        if not 0 <= there.real < columns:
            continue
        moved = [cells[box] if cell == there else cell for cell in cells]
        moved[box] = there
        if (found := cost_of(*moved)) < cost + 0.7 * (1 - step / steps) * rng.expovariate(1):
            cost, cells = found, moved
            best = (cost, cells) if cost < best[0] - 1e-6 else best
    return best[1]


def _cost(cells: Sequence[complex], links: list[tuple[int, int]]) -> float:
    """A layout's penalty. Arrows should be short, run rightwards, and cross nothing."""
    lines = [(cells[a], cells[b] - cells[a], a < b) for a, b in links]
    cost = 1.2 * (max(cell.imag for cell in cells) - min(cell.imag for cell in cells))
    cost += cells[0].real
    for number, (start, span, onward) in enumerate(lines):
        across, down = int(span.real), int(span.imag)
        cost += onward * (abs(span) + (across < 0) + 0.5 * (across <= 0) + 0.15 * (down < 0))
        cost += 0.15 * abs(span) + 0.1 * abs(down) + 0.4 * bool(across and down)
        parts = math.gcd(across, down)
        cost += (1 + onward) * any(start + span * part / parts in cells for part in range(1, parts))
        for other, its_span, _ in lines[:number]:
            if turn := (span.conjugate() * its_span).imag:
                apart = (other - start).conjugate()
                # The lines meet at these shares of their lengths.
                own, its = (apart * its_span).imag / turn, (apart * span).imag / turn
                cost += 3 * (0 < own < 1 and 0 < its < 1)
    return cost


def _paths(boxes: list[Box], arrows: list[Arrow]) -> list[Any]:
    """Each arrow's path: the candidate that keeps clearest of boxes and of shorter arrows."""
    paths: dict[int, Any] = {}
    ends = [{a, b} for a, b, _ in arrows]
    for number in sorted(range(len(arrows)), key=lambda n: _length(boxes, arrows[n])):
        source, target, _ = arrows[number]
        if source is not None and target is not None:
            start, span = boxes[source].centre, boxes[target].centre - boxes[source].centre
            s = np.linspace(0, 1, int(abs(span)))
            # The two arrows of a pair both bend, to their own left.
            bends = _BENDS[ends.count({source, target}) > 1 :]
            courses = [start + span * (s + 2j * bend * s * (1 - s)) for bend in bends]
            own = boxes[source], boxes[target]
            courses = [x[~(own[0].contains(x, 0j) | own[1].contains(x, 1 + 1j))] for x in courses]
        else:
            box = boxes[target or source or 0]
            rays = box.centre + np.outer(_IN if source is None else _OUT, np.arange(200))
            courses = [ray[~box.contains(ray, 1 + 1j)][: int(_STUB)] for ray in rays]
            courses = [course[::-1] for course in courses] if source is None else courses
        others = np.concatenate([[np.inf], *paths.values()])
        faults = [
            5 * sum(box.contains(course[5:-5], 3 + 3j).sum() for box in boxes)
            + np.count_nonzero(abs(course[:, None] - others).min(axis=1) < 6)
            + order * (6 if None not in ends[number] else 0.1)
            for order, course in enumerate(courses)
        ]
        paths[number] = courses[int(np.argmin(faults))]
    return [paths[number] for number in range(len(arrows))]


def _length(boxes: list[Box], arrow: Arrow) -> float:
    if arrow.source is None or arrow.target is None:
        return math.inf
    return abs(boxes[arrow.source].centre - boxes[arrow.target].centre)


def _add_label(layout: Layout, arrow: Arrow, path: Any) -> bool:
    """Add an arrow's label at the free spot nearest its middle. False if no spot is free."""
    places = []
    for share in (0.5, 0.35, 0.65, 0.2, 0.8):
        at = int(share * (len(path) - 2))
        normal = 1j * (path[at + 1] - path[at]) / abs(path[at + 1] - path[at])
        sides = sorted((normal, -normal), key=lambda side: -side.imag - 0.1 * side.real)
        places += [(path[at], side) for side in sides]
    if None in (arrow.source, arrow.target):
        tip, tail = (path[0], path[-1]) if arrow.source is None else (path[-1], path[0])
        places.insert(2, (tip, (tip - tail) / abs(tip - tail)))
    half = arrow.size / 2 + 1.2 * _MARGIN * (1 + 1j)
    labels = [
        Box(point + side * (abs(side.real) * half.real + abs(side.imag) * half.imag), arrow.size)
        for point, side in places
    ]
    others = np.concatenate([[np.inf], *(each for each in layout.paths if each is not path)])
    # A label that is well clear of everything else plainly belongs to its own arrow.
    for room, label in itertools.product((12 + 12j, 5 + 5j, 0j), labels):
        wide = Box(label.centre, label.size + room)
        covered = label.contains(path).any() or wide.contains(others).any()
        if not covered and not any(map(wide.overlaps, layout.boxes + layout.labels)):
            layout.labels.append(label)
            return True
    layout.labels.append(labels[0])
    return False
