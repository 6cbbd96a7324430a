"""Which libraries to load once, before the studies that want them are forked.

A wrong choice costs only time.
"""

from collections import Counter
from collections.abc import Collection, Sequence

from report.engine.processes.launcher import Launcher
from report.engine.records import Trace
from report.project.folder import Source

# The slow imports that are safe before a fork, each with the modules that it loads later.
LIBRARIES: dict[str, tuple[str, ...]] = {
    "numpy": (),
    "matplotlib": ("report.engine.processes.matplotlib_loader", "report.engine.worker.drawing"),
    "matplotlib.pyplot": (),
    "pandas": (),
    **dict.fromkeys(("scipy.special", "scipy.optimize", "scipy.integrate", "scipy.stats"), ()),
    "arviz_stats": ("arviz_stats.base",),
}
_WORKER_MODULE = "report.engine.worker.main"
_WARM_DRAWING = "report.engine.processes.warm_drawing"
OF_MOST_STUDIES = ("numpy", "matplotlib")
_OF_MOST_BUILT_IN_STUDIES = (*OF_MOST_STUDIES, "pandas", "scipy.special", "scipy.optimize")


class Preloader:
    """Has the server import each library that two or more studies are expected to use."""

    def __init__(self, launcher: Launcher) -> None:
        self._launcher = launcher
        self._expected: Counter[str] = Counter()
        self._seen: Counter[str] = Counter()
        self._loaded: list[str] = []

    def expect(self, studies: Sequence[tuple[Source, Trace | None]], jobs: int) -> None:
        """Count the likely imports of the studies about to run, from their last traces if any."""
        self._expected.clear()
        for source, trace in studies:
            if trace:
                # A second process may have to draw the figures again, at the size of the page.
                self._expected.update([*trace.imports, *{"matplotlib"}.intersection(trace.imports)])
            elif len(studies) > jobs:
                usual = _OF_MOST_BUILT_IN_STUDIES if source.built_in else OF_MOST_STUDIES
                self._expected.update(usual)

    def learn(self, trace: Trace) -> None:
        self._seen.update(trace.imports)

    def load(self) -> None:
        counts = self._expected | self._seen
        shared = [name for name, count in counts.items() if count > 1]
        wanted = modules(shared, many_figures=counts["matplotlib"] > 2)
        if wanted != self._loaded:
            self._loaded = wanted
            self._launcher.preload(wanted)


def modules(libraries: Collection[str], *, many_figures: bool = False) -> list[str]:
    later = (module for name in sorted(libraries) for module in (name, *LIBRARIES[name]))
    warming = [_WARM_DRAWING] if many_figures and "matplotlib" in libraries else []
    return [_WORKER_MODULE, *later, *warming]
