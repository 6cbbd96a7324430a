"""A system with a batch of values for its parameters, ready to solve."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from model.arrays import Array
from model.checks import InputError
from model.compartments.language.expressions import suggest
from model.compartments.language.graph import Plan, Values, carry_out
from model.compartments.language.system import System

Indices = NDArray[np.intp]


class Batch:
    """`given` and `scores` are by name, with the batch last. A parameter in `scores` takes that
    normal score of its prior, and one in neither takes its value, or else its prior's median.

    If a member cannot be solved a `strict` batch raises, and any other marks it as `failed`.
    """

    def __init__(
        self,
        system: System,
        given: Mapping[str, Array],
        scores: Mapping[str, Array] | None = None,
        *,
        size: int = 1,
        strict: bool = True,
    ) -> None:
        self.system, self._strict, scores = system, strict, scores or {}
        self._varied = {name: x for name, x in given.items() if x.shape[-1] > 1 and x.ndim == 1}
        self.size = max([size, *(x.shape[-1] for x in (*given.values(), *scores.values()))])
        self.members = np.arange(self.size)
        self.failed, self.reason = np.zeros(self.size, dtype=bool), ""
        self.values: Values = {}
        graph = system.graph
        for name in system.parameters:
            node = system.names[name]
            value = given[name] if name in given else self._usual(name, scores.get(name))
            shape = (*system.groups * graph[node].rank, value.shape[-1])
            self.values[node] = np.broadcast_to(value, shape)
        constants = [place for place, node in enumerate(graph.nodes) if not node.uses]
        carry_out(graph.plan(constants, self.values), self.values)

    def constants(self) -> dict[str, Array]:
        """Each parameter, and each definition that never changes, with the batch first."""
        declared, nodes = self.system.declared, self.system.names
        names = [
            name for name in declared.priors | declared.definitions if nodes[name] in self.values
        ]
        return {name: np.moveaxis(self.values[nodes[name]], -1, 0) for name in names}

    def start(self) -> Array:
        """(compartments, groups, batch), or (compartments, batch) without groups."""
        system, declared = self.system, self.system.declared
        state = np.empty((len(system.starts), *system.groups, self.size))
        for row, name in enumerate(declared.compartments):
            state[row] = self.values[system.starts[row]]
            if name in declared.starts:
                rule = f"{name}(0) is negative or not a number. It must be 0 or more."
                allowed = np.isfinite(state[row]) & (state[row] >= 0)
                self.require(allowed, declared.starts[name].where, rule)
        return state

    def rates(self, plan: Plan, values: Values, t: Array, state: Array) -> Array:
        """Each flow, (flows, groups, members), for some members with these `values`, each at its
        own time. The `state` is (rows, members), and begins with the compartments."""
        system = self.system
        people = state.reshape(-1, *system.groups, len(t))
        values[system.time] = t
        values.update(zip(system.compartments, people, strict=False))
        carry_out(plan, values)
        rates = np.empty((len(system.rates), *people.shape[1:]))
        for flow, node in enumerate(system.rates):
            rates[flow] = values[node]
        return rates

    def require(self, allowed: Any, where: str, rule: str) -> None:
        wrong = ~allowed.reshape(-1, allowed.shape[-1]).all(axis=0)
        self.refuse(self.members[np.broadcast_to(wrong, self.size)], f"{where}: {rule}")

    def refuse(self, members: Indices, why: str) -> None:
        """`why` explains the first of the `members`, which cannot be solved."""
        if members.size and not self.reason:
            swept = [f"{name} = {x[members[0]]:.4g}" for name, x in self._varied.items()]
            self.reason = why + (f" This was with {', '.join(swept)}." if swept else "")
            if self._strict:
                raise InputError(self.reason)
        self.failed[members] = True

    def negative(self, row: int, day: float) -> str:
        """The message for a `row` of the flattened state that fell below zero."""
        declared = self.system.declared
        compartment, group = divmod(row, len(declared.groups) or 1)
        name = declared.compartments[compartment]
        flows = [flow for flow in declared.flows if flow.source == name]
        flows += [flow for flow in declared.flows if flow.target == name]
        among = f" in the group {declared.groups[group]}" if declared.groups else ""
        return (
            f"{flows[0].line.where}: {name} goes negative{among} on day {round(day, 1):g}: more "
            f"people leave than are there. Make the flows out of {name} fall to 0 as it empties."
        )

    def unusable(self, flow: int, day: float, fault: str = "is not a finite number") -> str:
        where = self.system.declared.flows[flow].line.where
        return f"{where}: This rate {fault} on day {round(day, 1):g}. Check its terms."

    def _usual(self, name: str, score: Array | None) -> Array:
        system = self.system
        if score is None and name in system.defaults:
            value: Array = system.graph.evaluate(system.defaults[name], self.values)
            where = system.declared.definitions[name].where
            self.require(np.isfinite(value), where, f"{name} is not a finite number.")
            return value
        law = system.priors[name]
        value = law.given(system.graph, self.values).at_score(0.0 if score is None else score)
        rule = f"This prior needs {law.family.rule}, and room between low and high."
        self.require(np.isfinite(value), law.where, rule)
        return value


def arrange(
    system: System, changes: Mapping[str, ArrayLike] | None
) -> tuple[dict[str, Array], int]:
    """A caller's parameters with the batch last, and the length of their sweep, or 0."""
    given, lengths = {}, {}
    for name, value in ({} if changes is None else dict(changes)).items():
        if name not in system.parameters:
            hint = suggest(str(name), system.parameters)
            raise InputError(
                f"{name} is not a parameter, which is a name with a prior or defined only from "
                f"numbers. They are: {', '.join(system.parameters) or 'none'}.{hint}"
            )
        try:
            array = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            array = np.array(np.nan)
        if not array.size or not np.isfinite(array).all():
            raise InputError(f"{name} is {value!r:.60}, but must be a finite number or numbers.")
        shape = system.groups * system.graph[system.names[name]].rank
        if array.shape in ((), shape):
            given[name] = array[..., None]
        elif array.shape[1:] == shape:
            given[name], lengths[name] = np.moveaxis(array, 0, -1).copy(), len(array)
        else:
            one = f"shaped {shape}" if shape else "one number"
            raise InputError(f"{name} must be {one}, or a list of those for a sweep.")
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"A sweep needs as many values of each parameter, but {counts}.")
    return given, max(lengths.values(), default=0)
