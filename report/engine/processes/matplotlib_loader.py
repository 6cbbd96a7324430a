"""Importing this loads matplotlib in the page's style, for a process that only has to draw."""

import importlib

from matplotlib import artist

# A fifth of matplotlib's loading goes on listing each class's properties in its help text.
artist.Artist._update_set_signature_and_docstring = classmethod(lambda _: None)  # type: ignore[attr-defined]
artist.kwdoc = lambda artist: ""

importlib.import_module("report.figures")
