"""Studies of the classical SI, SIR and SIRD models."""
