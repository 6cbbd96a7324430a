"""How modules are imported in a study's process."""

import marshal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType

from report.base import files
from report.base.cache import Cache
from report.engine.tracing.tracer import Tracer
from report.errors import UserError


class Finder:
    """Tells the tracer of each search, and loads the project's code from its source."""

    def __init__(self, tracer: Tracer, cache: Cache) -> None:
        self._tracer, self._cache = tracer, cache

    def install(self) -> None:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        if "matplotlib" in sys.modules:
            _style_figures()

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        with self._tracer.hooks.paused():
            self._tracer.sought(name, list(sys.path if path is None else path), spec)
        if spec and isinstance(spec.loader, SourceFileLoader):
            if self._tracer.matters(spec.loader.path):
                spec.loader = _FromSource(name, spec.loader.path, self._tracer, self._cache)
            elif name == "matplotlib":
                spec.loader = _Styled(name, spec.loader.path)
        return spec


class _FromSource(SourceFileLoader):
    """Caches bytecode by content. `__pycache__` trusts time and size, and so can miss an edit."""

    def __init__(self, name: str, path: str, tracer: Tracer, cache: Cache) -> None:
        super().__init__(name, path)
        self._tracer, self._cache = tracer, cache

    def get_code(self, fullname: str) -> CodeType:
        source = self.get_data(self.path)
        name, key = f"code {fullname}", files.digest(source, self.path, sys.version)
        with self._tracer.hooks.paused():
            kept = self._cache.get(name, tuple[str, bytes])
            if kept and kept[0] == key:
                code: CodeType = marshal.loads(kept[1])
                return code
            code = compile(source, self.path, "exec", dont_inherit=True)
            # Windows refuses to replace a file that another study is reading.
            with suppress(UserError):
                self._cache.put(name, (key, marshal.dumps(code)))
        return code


class _Styled(SourceFileLoader):
    """Loads matplotlib and then sets our style, so only a study that draws has to import it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _style_figures()


def _style_figures() -> None:
    __import__("report.engine.processes.matplotlib_loader")
