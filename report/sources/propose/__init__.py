"""Proposes a reading for a file. This is the only code that guesses."""
