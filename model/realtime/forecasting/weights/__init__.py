"""What the scripts in benchmarks/forecast/ fitted. Each file names the command that writes it."""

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
    """Of COVID-19's deaths, from deaths and cases. It is stored because it is slow to simulate."""
    stored = read("renewal")
    mean, covariance, prior = (np.array(stored[name]) for name in ("mean", "covariance", "prior"))
    return Forecaster(mean, covariance, prior, stored["draws"], stored["seed"])
