"""Work on the editions that can be done before the templates are rendered.

Nothing depends on it but speed. This module must stay quick to import.
"""

import pkgutil

from report import editions
from report.build.request import Request
from report.editions.latex.run import prestart


def start_tex(request: Request, *, at_leisure: bool = False) -> None:
    """Start TeX on the last build's text. Call `stop_tex` when the build has ended."""
    prestart.prepare(request.folder / "build", request.to[0], at_leisure=at_leisure)


def get_ready(request: Request, *, at_leisure: bool = False) -> None:
    """Start TeX and import the editions, while this process waits for a study or the author."""
    start_tex(request, at_leisure=at_leisure)
    for suffix in editions.FORMATS.keys() & request.to:
        pkgutil.resolve_name(editions.FORMATS[suffix])


stop_tex = prestart.dismiss
