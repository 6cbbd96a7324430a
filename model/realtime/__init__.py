"""Real-time analysis: R through time, nowcasts, forecasts and their scores."""

from model.realtime.forecasting import forecast
from model.realtime.nowcasting import nowcast
from model.realtime.rt import Reproduction, reproduction

__all__ = ["Reproduction", "forecast", "nowcast", "reproduction"]
