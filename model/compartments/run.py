"""A solved model, from which any of its quantities can be read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from model import checks
from model.arrays import Array
from model.compartments.language.expressions import parse
from model.compartments.language.graph import Values, carry_out
from model.compartments.language.system import System
from model.compartments.solvers import daily, events, lags
from model.compartments.solvers.batch import Batch
from model.compartments.solvers.differential import Solver

# The relative error allowed in each step of a run.
TOLERANCE = 1e-8


@dataclass(frozen=True)
class Solution:
    """Compartments by name, and by flow those who moved since the time before.

    Each is (groups, times, batch). The `times` begin at 0.
    """

    batch: Batch
    times: Array
    people: dict[str, Array]
    moved: dict[int, Array]

    def series(self, targets: Iterable[int]) -> Values:
        """The values of all that changes behind `targets` and a solver supplies, by time."""
        system, graph = self.batch.system, self.batch.system.graph
        needed = graph.needed(targets, past=True)
        constants = [node for node in needed if not graph[node].uses]
        carry_out(graph.plan(constants, self.batch.values), self.batch.values)
        values = {node: self.batch.values[node][..., None, :] for node in constants}
        values[system.time] = self.times[:, None]
        for place in needed:
            node = graph[place]
            if node.op == "compartment":
                values[place] = self.people[node.value]
            elif node.op == "new":
                new = np.zeros((*system.groups, len(self.times), self.batch.size))
                for flow in system.entries(place):
                    new += self.moved[flow]
                if node.value[0] is None:
                    new[..., 0, :] = self.people[node.value[1]][..., 0, :]
                values[place] = new
            elif node.op == "delayed":
                x = graph.evaluate(node.args[0], values) + 0 * values[system.time]
                values[place] = lags.apply(x, lags.weights(self.batch, place, len(self.times) - 1))
        return values


def solve(batch: Batch, times: Array, tolerance: float, targets: Sequence[int]) -> Solution:
    """Only what `targets` need is kept, except in a daily model, whose `times` are every day."""
    system, graph = batch.system, batch.system.graph
    names = system.declared.compartments
    if system.declared.daily:
        return _whole(batch, *daily.solve(batch, len(times) - 1))
    counted = sorted({n for new in graph.find("new", targets) for n in system.entries(new)})
    kept = [names.index(graph[node].value) for node in graph.find("compartment", targets)]
    solver = Solver(batch, counted, tolerance)
    found = solver.at(times, [*kept, *range(len(names), len(names) + len(counted))])
    people = dict(zip(names, batch.start()[..., None, :], strict=True))
    people |= {names[row]: x.clip(min=0, out=x) for row, x in zip(kept, found, strict=False)}
    moved = {}
    for flow, total in zip(counted, found[len(kept) :], strict=True):
        moved[flow] = gain = np.diff(total, axis=-2, prepend=0)
        gain[(gain < 0) & (gain > -tolerance * (1 + total))] = 0
    return Solution(batch, times, people, moved)


def simulate(
    system: System, days: int, given: dict[str, Array], sweep: int, runs: int | None, seed: int
) -> "Run":
    days, shape = checks.whole("The number of days", days), (sweep,) if sweep else ()
    if runs is None:
        times = np.arange(days + 1.0)
        return Run(solve(Batch(system, given), times, TOLERANCE, system.compartments), shape)
    runs = checks.whole("The number of runs", runs, least=1)
    given = {name: x if x.shape[-1] == 1 else x.repeat(runs, axis=-1) for name, x in given.items()}
    batch = Batch(system, given, size=runs * (sweep or 1))
    method = daily.solve if system.declared.daily else events.solve
    return Run(_whole(batch, *method(batch, days, checks.generator(seed))), (*shape, runs))


def _whole(batch: Batch, states: Array, moved: Array) -> Solution:
    people = dict(zip(batch.system.declared.compartments, states, strict=True))
    return Solution(batch, np.arange(float(states.shape[-2])), people, dict(enumerate(moved)))


class Run:
    """`run[name]` is a compartment, a definition, an observation's mean or any expression.

    Its axes are the sweep or the draws, the random runs, the day and the groups, where it has them.
    """

    def __init__(self, solution: Solution, shape: tuple[int, ...]) -> None:
        self._solution, self._shape = solution, shape
        self.days = solution.times.astype(int)

    @np.errstate(all="ignore")
    def __getitem__(self, name: str) -> Array:
        solution, system = self._solution, self._solution.batch.system
        if law := system.observations.get(name):
            rank, value = law.rank, law.given(system.graph, self._series(law.nodes)).centre()
        else:
            node = system.compile(parse(name), f"run[{name!r}]", matrix=True)
            rank = system.graph[node].rank
            value = system.graph.evaluate(node, self._series([node]))
        groups = system.groups * rank
        value = np.broadcast_to(value, (*groups, len(self.days), solution.batch.size))
        return np.moveaxis(value, (-1, -2), (0, 1)).reshape(*self._shape, -1, *groups).copy()

    def _series(self, targets: Sequence[int]) -> Values:
        """Counting a flow slows the solver, so one is counted only when it is first asked for."""
        solution, system = self._solution, self._solution.batch.system
        counts = system.graph.find("new", targets)
        if any(flow not in solution.moved for new in counts for flow in system.entries(new)):
            solution.moved.update(solve(solution.batch, solution.times, TOLERANCE, counts).moved)
        return solution.series(targets)

    def __repr__(self) -> str:
        names = ", ".join(self._solution.people)
        return f"<Run of {names}, shaped {(*self._shape, len(self.days))}>"
