"""Differential equations for a batch, in which each member has its own clock and step size.

So a member's result does not depend on the others, and its jumps and fast stages cost only itself.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from scipy.interpolate import PPoly

from model.arrays import Array
from model.compartments.language.graph import Values, select
from model.compartments.solvers import jumps, steppers
from model.compartments.solvers.batch import Batch, Indices

# Errors are relative, down to this share of one person, or of the smallest start if that is less.
# In a compartment that is filling they are so down to far less: a wave can grow from very few.
_FIRST_FLOOR, _LATER_FLOOR = 1e-2, 1e-20
# A rate that changes smoothly with t is looked at about daily, so that no brief change is missed.
_FIRST_STEP, _LONGEST_STEP = 0.1, 2.0
_REVIEW = 100


class Piece(NamedTuple):
    """A step of these `members` from `start` to `end`, which are equal if it was rejected.

    `curve` is (powers, rows, members): a polynomial in the share of the step that has passed.
    """

    members: Indices
    start: Array
    end: Array
    curve: Array


@dataclass
class _Flight:
    """The members still being solved. `stops` are their jumps, and the end."""

    members: Indices
    t: Array
    y: Array
    h: Array
    floor: Array
    highest: Array
    stops: Array
    values: Values

    def take(self, which: Any) -> "_Flight":
        arrays = {each.name: getattr(self, each.name) for each in fields(self)[:-1]}
        taken = {name: array[..., which] for name, array in arrays.items()}
        return replace(self, **taken, values=select(self.values, which))

    def next_stop(self) -> Array:
        later = np.where(self.stops > self.t, self.stops, self.stops[-1])
        return np.asarray(later.min(axis=0))


class Solver:
    """The state holds the compartments, and then a running total of each `counted` flow."""

    def __init__(self, batch: Batch, counted: Sequence[int], tolerance: float) -> None:
        system = self._system = batch.system
        self._batch, self._tolerance = batch, tolerance
        self._changes = np.vstack([system.changes, np.eye(len(system.rates))[list(counted)]])
        plan = jumps.with_ramps(system.graph, system.graph.plan(system.rates, batch.values))
        self._rates = partial(batch.rates, plan)
        self._longest = _LONGEST_STEP if jumps.smooth_in_time(system) else np.inf
        people = batch.start().reshape(-1, batch.size)
        self._people, self._width = len(people), len(people) // len(system.compartments)
        self.start = np.vstack([people, np.zeros((len(counted) * self._width, batch.size))])
        refills = (self._changes > 0).any(axis=1).repeat(self._width)
        self._later = np.where(refills, _LATER_FLOOR, 1)[:, None]

    def at(self, times: Array, wanted: Sequence[int]) -> Array:
        """The `wanted` compartments and totals, (wanted, groups, times, batch). Times ascend."""
        size = self._batch.size
        rows = (self._width * np.array(wanted, int)[:, None] + np.arange(self._width)).ravel()
        found = np.empty((len(rows), len(times), size))
        found[:] = self.start[rows, None]
        flat = found.reshape(len(rows), len(times) * size)
        for members, start, end, curve in self._pieces(times[-1], rows):
            last = times.searchsorted(end, "right")
            counts = last - times.searchsorted(start, "right")
            which = np.arange(len(members)).repeat(counts)
            if not which.size:
                continue
            index = np.arange(which.size) + (last - counts.cumsum())[which]
            share = (times[index] - start[which]) / (end - start)[which]
            value = curve[-1].take(which, axis=1)
            for coefficient in curve[-2::-1]:
                value *= share
                value += coefficient.take(which, axis=1)
            flat[:, index * size + members[which]] = value
        return found.reshape(len(wanted), *self._system.groups, len(times), size)

    def curves(self, end: float) -> list[PPoly]:
        """Each row of a batch of one."""
        pieces = [piece for piece in self._pieces(end, slice(None)) if piece.end > piece.start]
        times = np.concatenate([[0], *(piece.end for piece in pieces)])
        powers = np.zeros((len(self.start), 5, len(pieces)))
        for number, piece in enumerate(pieces):
            powers[:, : len(piece.curve), number] = piece.curve[..., 0].T
        powers /= np.diff(times) ** np.arange(5)[:, None]
        return [PPoly(each[::-1], times) for each in powers]

    def _pieces(self, end: float, rows: Any) -> Iterator[Piece]:
        batch, y = self._batch, self.start
        stops = np.minimum(jumps.times(self._system, batch.values, end), end)
        floor = _FIRST_FLOOR * np.where(y > 0, y, 1).min(axis=0, initial=1)
        t, h = np.zeros(batch.size), np.full(batch.size, _FIRST_STEP)
        stops = np.broadcast_to(stops, (len(stops), batch.size))
        flight = _Flight(batch.members, t, y, h, floor, y, stops, batch.values)
        stiff: list[_Flight] = []
        yield from self._advance(flight.take(~batch.failed), rows, steppers.explicit, stiff)
        if stiff:
            names = [each.name for each in fields(flight)[:-1]]
            joined: dict[str, Any] = {
                name: np.concatenate([getattr(each, name) for each in stiff], -1) for name in names
            }
            flight = _Flight(**joined, values=select(batch.values, joined["members"]))
            yield from self._advance(flight, rows, steppers.implicit, None)

    def _advance(
        self,
        now: _Flight,
        rows: Any,
        method: Callable[..., steppers.Step],
        stiff: list[_Flight] | None,
    ) -> Iterator[Piece]:
        """Members that creep along are put in `stiff`, for the implicit method."""

        def slopes(t: Array, y: Array) -> Any:
            # A step that ends on a jump sees the rates from before it.
            rates = self._rates(now.values, np.minimum(t, before), y)
            return (self._changes @ rates.reshape(len(rates), -1)).reshape(y.shape)

        tolerance = self._tolerance
        if stiff is None:
            # A fast stage's error dies away, and this method's estimate of it is far too large.
            tolerance = min(30 * tolerance, max(tolerance, 1e-5))
        slope, reviewed = None, now.t
        for count in itertools.count(1):
            alive = now.t < now.stops[-1]
            if not alive.any():
                return
            if np.count_nonzero(alive) < 0.7 * alive.size:
                now, reviewed, slope = now.take(alive), reviewed[alive], None
            if slope is None:
                stop = now.next_stop()
                before = np.maximum(stop - jumps.PRECISION, now.t)
                slope = slopes(now.t, now.y)
            t, y = now.t, now.y
            h = np.minimum(now.h, stop - t)
            floor = now.floor * np.where(y > 0, self._later, 1)
            size = np.abs(y) + floor
            step = method(slopes, t, y, slope, h, size)
            ratio = self._error(now, step, size) / tolerance
            good, arrived = ratio <= 1, h < now.h
            growth = np.minimum(np.fmax(0.85 * ratio ** (-1 / step.order), 0.2), 6)
            now.h = np.minimum(np.where(good & arrived, _FIRST_STEP, h * growth), self._longest)
            now.t = np.where(good, np.where(arrived, stop, np.minimum(t + h, stop)), t)
            now.y, slope = np.where(good, step.state, y), np.where(good, step.slope, slope)
            now.highest = np.maximum(now.highest, now.y)
            yield Piece(now.members, t, now.t, np.concatenate([y[None, rows], step.curve(rows)]))

            if ((now.t == stop) & (stop < now.stops[-1])).any():
                slope = None
            if now.y[: self._people].min() < 0:
                self._refuse_negatives(now, t, y, step)
            if now.h.min() < 1e-40:
                self._give_up(now, now.h < 1e-40)
            if count % (_REVIEW if stiff is not None else 10 * _REVIEW) == 0:
                progress, left = now.t - reviewed, now.stops[-1] - now.t
                # Short steps at first prove no stiffness: a long chain of empty stages needs them.
                creeping = (progress < np.minimum(left / 1000, 0.1)) & (count >= 10 * _REVIEW)
                if stiff is None or step.stiffness is None:
                    self._give_up(now, creeping)
                elif (slow := creeping | ((progress < left / 10) & (step.stiffness() > 0.5))).any():
                    stiff.append(now.take(slow))
                    now.t = np.where(slow, now.stops[-1], now.t)
                reviewed = now.t

    def _error(self, now: _Flight, step: steppers.Step, size: Array) -> Array:
        """Each member's largest error, relative to the size of its row."""
        scale, totals = np.maximum(size, np.abs(step.state)), slice(self._people, None)
        if len(scale) > self._people:
            # Only a total's increases are used, and late in an epidemic they are small beside it.
            gain = np.abs(step.state[totals] - now.y[totals])
            scale[totals] = 10 * gain + 1e-6 * scale[totals] + now.floor
        return np.asarray((np.abs(step.error) / scale).max(axis=0))

    def _refuse_negatives(self, now: _Flight, t: Array, y: Array, step: steppers.Step) -> None:
        people = slice(self._people)
        below = now.y[people] < -10 * self._tolerance * (now.highest[people] + now.floor)
        wrong = below.any(axis=0) & ~self._batch.failed[now.members]
        if not wrong.any():
            return
        member = wrong.argmax()
        row, shares = below[:, member].argmax(), np.linspace(0, 1, 1001)
        curve = np.append(y[row, member], step.curve(people)[:, row, member])
        share = shares[np.argmax(polynomial.polyval(shares, curve) < 0)]
        day = t[member] + share * (now.t - t)[member]
        self._batch.refuse(now.members[wrong], self._batch.negative(int(row), day))
        now.t = np.where(wrong, now.stops[-1], now.t)

    def _give_up(self, now: _Flight, stuck: Any) -> None:
        """Blame a rate that is not a number here or just ahead, or else the largest."""
        now.h, stuck = np.where(stuck, 1, now.h), stuck & (now.t < now.stops[-1])
        if not stuck.any():
            return
        one, flows = now.take(stuck.argmax(keepdims=True)), len(self._system.rates)
        rates = self._rates(one.values, one.t, one.y).reshape(flows, -1)
        if np.isfinite(rates).all():
            ahead = one.y + 1e-6 * (self._changes @ rates).reshape(one.y.shape)
            rates = self._rates(one.values, one.t + 1e-6, ahead).reshape(flows, -1)
        fault = (
            "changes too fast to solve" if np.isfinite(rates).all() else "is not a finite number"
        )
        flow = int(np.abs(rates).max(axis=1).argmax())
        self._batch.refuse(now.members[stuck], self._batch.unusable(flow, one.t[0], fault))
        now.t = np.where(stuck, now.stops[-1], now.t)
