"""Whole people who move at random in continuous time, each run on its own clock.

Gillespie's method draws one event at a time, and is exact. In a large population only the flows
that touch a small compartment are drawn so. The others leap, by Poisson numbers at the rates of
the leap's middle.
"""

from functools import partial

import numpy as np

from model.arrays import Array
from model.compartments.language.graph import select
from model.compartments.solvers import jumps
from model.compartments.solvers.batch import Batch
from model.compartments.solvers.daily import whole_people

# Up to this many people in all, every event is drawn.
EXACT_UP_TO = 5000
# Otherwise a compartment is small below `_FEW`, and a leap changes none by more than `_LEAP`.
_FEW, _LEAP = 100, 0.03
# Rates that change smoothly with t are held for this many days.
_HELD = 1 / 16


def solve(batch: Batch, days: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The compartments and the day's flows, each (rows, groups, days + 1, batch)."""
    system, values, members = batch.system, dict(batch.values), batch.members
    state = whole_people(batch.start(), rng).reshape(-1, batch.size)
    width = len(state) // len(system.compartments)
    changes = np.kron(system.changes, np.eye(width))
    # Nothing depends on a compartment such as the dead, so it never limits a leap.
    used = np.isin(system.compartments, system.graph.needed(system.rates))
    touches = np.abs(changes) * (used | (system.changes < 0).any(axis=1)).repeat(width)[:, None]
    plan = system.graph.plan(system.rates, values)
    stops = jumps.times(system, values, days)
    stops = np.broadcast_to(stops, (len(stops), batch.size))
    held = _HELD if jumps.smooth_in_time(system) else 1

    states = np.zeros((len(state), days + 1, batch.size))
    moved = np.zeros((changes.shape[1], days + 1, batch.size))
    states[:, 0] = state
    t, today = np.zeros(batch.size), np.zeros((len(moved), batch.size))
    while days and members.size:
        jump = np.where(stops > t, stops, np.inf).min(axis=0)
        until = np.minimum((np.floor(t / held) + 1) * held, jump)
        rates_at = partial(batch.rates, plan, values, (t + until) / 2)
        rates = rates_at(state).reshape(-1, members.size)
        if not (rates.min() >= 0 and rates.max() < 1e15):
            row, run = np.argwhere(~((rates >= 0) & (rates < 1e15)))[0]
            why = batch.unusable(row // width, t[run], "is negative, too large or not a number")
            batch.refuse(members[[run]], why)
        single, end = rates, until
        large = state.sum(axis=0) > EXACT_UP_TO
        if leaping := large.any():
            leaps = (touches.T @ (state < _FEW) == 0) & large
            single, many = rates * ~leaps, rates * leaps
            end = np.minimum(until, t + _LEAP / (touches @ many / state.clip(min=1)).max(axis=0))
        ladder = single.cumsum(axis=0)
        wait = rng.standard_exponential(members.size) / ladder[-1]
        happens = t + wait < end
        end = np.where(happens, t + wait, end)
        chosen = (ladder <= rng.random(members.size) * ladder[-1]).sum(axis=0)
        events = ((np.arange(len(rates))[:, None] == chosen) & happens).astype(float)
        if leaping:
            middle = rates_at(state + changes @ many * (end - t) / 2).reshape(rates.shape)
            events += rng.poisson(np.where(leaps, middle.clip(min=0) * (end - t), 0))
        state, t = state + changes @ events, end
        today += events
        if state.min() < 0:
            row, run = np.argwhere(state < 0)[0]
            batch.refuse(members[[run]], batch.negative(row, t[run]))
        if (ended := np.flatnonzero((t == until) & (t == np.floor(t)))).size:
            day, runs = t[ended].astype(int), members[ended]
            states[:, day, runs], moved[:, day, runs] = state[:, ended], today[:, ended]
            today[:, ended] = 0
            if day.max() == days:
                going = t < days
                members, t, stops = members[going], t[going], stops[:, going]
                state, today, values = state[:, going], today[:, going], select(values, going)
    shape = (-1, *system.groups, days + 1, batch.size)
    return states.reshape(shape), moved.reshape(shape)
