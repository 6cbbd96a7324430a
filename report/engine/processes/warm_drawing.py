"""Importing this draws one small figure, in the process from which studies are forked.

Each study then finds the fonts chosen, the grammar of formulas built, and every module loaded.
"""

from report import figures
from report.engine.worker import pdf

_figure, [_axes] = figures.panels()
_axes.set(xticks=[0], yticks=[], xlabel="$x$", ylabel="y")
pdf.to_pdf(_figure, "")
