"""Studies of what lockdowns and other interventions did."""
