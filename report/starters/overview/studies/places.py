"""Ranks the places for the overview: those that are growing first, and among them the largest."""

import json
from typing import Any

from report.study import Inputs, Results

ORDER = ["growing", "probably growing", "unclear", "level", "probably shrinking", "shrinking"]


def run(inputs: Inputs) -> Results:
    places = json.loads(inputs.file("places.json").read_text(encoding="utf-8"))
    return Results({"ranked": sorted(places, key=rank)})


def rank(place: dict[str, Any]) -> tuple[int, float]:
    trend = place.get("trend")
    return ORDER.index(trend) if trend in ORDER else len(ORDER), -(place.get("latest") or 0)
