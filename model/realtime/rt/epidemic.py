"""Computes the reports that a path of R leads to, and their derivatives, for the fit."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from model.arrays import Array
from model.delays import moments, quantile
from model.realtime.rt import seeding
from model.tidying import WEEK, Reports

# Infectors from outside on each day, so that an epidemic that has died out can return.
BACKGROUND = 0.003


@dataclass(frozen=True)
class Run:
    """The epidemic by day at one `point` (a vector of parameters), and each `expected` report.

    `pressure` is the infections that R = 1 would give, and `passed_on` is R times that.
    `infections` adds the introduction's to those passed on.
    """

    point: Array
    passed_on: Array
    infections: Array
    pressure: Array
    expected: Array


class Epidemic:
    """The renewal equation, from `lead` days before the record's first day to its last.

    A point is ln R on each of those days, then the parameters of the `seeding`, then the size of
    each of the `errors`, then the ln effect of each day of the week. `imported` has the record's
    infections from elsewhere. Each column of `errors` is one way in which the logarithms of
    nowcast reports may be wrong together, and its size is standard normal.
    """

    def __init__(
        self, reports: Reports, imported: Array, generation: Array, delay: Array, errors: Array
    ) -> None:
        self.reports, self.delay, self.errors = reports, delay, errors
        # Days modelled before the record, for its first infections and their infectors.
        self.lead = quantile(delay, 0.99) + round(moments(generation)[0])
        self.days = self.lead + imported.size
        self.start = seeding.guess(reports, imported, generation, delay, self.lead)

        self._infects = _lagged(generation, self.days)
        # The share of each day's generation time that reaches back before the first day.
        self._seeded = np.maximum(1 - self._infects.sum(axis=1), 0)
        before = np.full(self.lead, imported[:WEEK].mean())
        self._outside = self._infects @ np.append(before, imported) + BACKGROUND

        day = np.arange(imported.size)
        covers = (reports.first[:, None] <= day) & (day <= reports.last[:, None])
        # The share of each day's infections that each report holds, (reports, days).
        self._reported = covers @ _lagged(delay, self.days)[self.lead :]
        # The share of each report's days that fall on each day of the week, (reports, 7).
        self._weekday = covers @ np.eye(WEEK)[day % WEEK] / reports.lengths[:, None]

    def run(self, passed_on: Array, others: Array) -> Run:
        """The run with these infections `passed_on`, which fix R, and the other parameters."""
        start, sizes, weekly = self._split(others)
        infections = passed_on + seeding.introduced(start, self.days)[0]
        pressure = self._infects @ infections + np.exp(start[0]) * self._seeded + self._outside
        effects = self._weekday @ weekly * np.exp(self.errors @ sizes)
        expected = effects * (self._reported @ infections)
        point = np.concatenate([np.log(passed_on / pressure), others])
        return Run(point, passed_on, infections, pressure, expected)

    def slopes(self, run: Run) -> tuple[Array, Array]:
        """The derivatives by the point, a column each, of ln `passed_on` and of ln `expected`."""
        start, _, weekly = self._split(run.point[self.days :])
        introduced = seeding.introduced(start, self.days)[1]
        pressed = self._infects @ introduced
        pressed[:, 0] += np.exp(start[0]) * self._seeded
        # d ln I = d ln R + d ln pressure, in which each earlier day has its share of the infectors.
        infectors = self._infects * run.passed_on / run.pressure[:, None]
        # No one is infected by a later day, so the matrix is triangular.
        by_day = linalg.lapack.dtrtri((np.eye(self.days) - infectors).T, unitdiag=True)[0].T
        passed_on = np.zeros((self.days, run.point.size))
        course = passed_on[:, : self.days + seeding.SIZE]
        course[:] = np.hstack([by_day, by_day @ (pressed / run.pressure[:, None])])

        infections = run.passed_on[:, None] * course
        infections[:, self.days :] += introduced
        expected = self._reported @ infections / (self._reported @ run.infections)[:, None]
        shares = self._weekday * weekly / (self._weekday @ weekly)[:, None]
        return passed_on, np.hstack([expected, self.errors, shares - weekly / WEEK])

    def moved(self, run: Run, rise: Array, step: Array) -> Run:
        """The run after a `step` of the point, which the linear model says adds `rise` to ln I.

        Infections follow the linear model, and R is computed from them. If R followed it instead,
        small errors would add up over the days and carry the run far from the reports.
        """
        return self.run(run.passed_on * np.exp(rise), (run.point + step)[self.days :])

    def reported(self, infections: Array) -> Array:
        """The mean count on each day of the record, with no weekly effect."""
        return np.convolve(infections, self.delay)[self.lead : self.days]

    def _split(self, others: Array) -> tuple[Array, Array, Array]:
        """The seeding, the errors' sizes, and the weekdays' effects, which average 1."""
        weekly = np.exp(others[-WEEK:])
        return others[: seeding.SIZE], others[seeding.SIZE : -WEEK], weekly / weekly.mean()


def _lagged(mass: Array, days: int) -> Array:
    """Row t, column s: mass[t − s]."""
    return np.asarray(linalg.toeplitz(np.pad(mass, (0, days))[:days], np.zeros(days)), dtype=float)
