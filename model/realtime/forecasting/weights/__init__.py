"""Loads the weights that benchmarks/forecast/ fitted. Each file names the command that wrote it."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from model.realtime.drift import Forecaster
from model.realtime.forecasting.regression import Regression


@cache
def read(name: str) -> dict[str, Any]:
    return tomllib.loads((resources.files(__name__) / f"{name}.toml").read_text(encoding="utf-8"))


def regression(name: str) -> Regression:
    return Regression(**read(name))


@cache
def renewal() -> Forecaster:
    """The renewal forecaster of COVID-19 deaths from deaths and cases, stored as it is slow."""
    stored = read("renewal")
    mean, covariance, prior = (np.array(stored[name]) for name in ("mean", "covariance", "prior"))
    return Forecaster(mean, covariance, prior, stored["draws"], stored["seed"])
