"""Applies a reading to a file. Nothing here guesses: the reading decides, or a fixed rule does."""
