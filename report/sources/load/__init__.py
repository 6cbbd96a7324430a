"""Loads a file as sheets of cells. Nothing here knows what a cell means."""
