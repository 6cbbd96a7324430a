"""Watching what a study's process reads, so that nobody has to declare dependencies."""

import os
import re
import site
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from pathlib import Path
from typing import Any

from report.engine import environment, snapshot
from report.engine.processes.preload import LIBRARIES
from report.engine.records import OUTPUTS
from report.engine.snapshot import SEPARATOR, Input
from report.engine.tracing import callers
from report.engine.tracing.audit_hooks import Hooks, absolute
from report.engine.tracing.journal import Journal
from report.project import contents
from report.project.folder import OUR_PACKAGES

_SYSTEM = (
    *("/bin", "/dev", "/etc", "/lib", "/proc", "/sys", "/usr/bin", "/usr/lib", "/usr/share"),
    *("/var/cache/fontconfig", "/System", "/Library"),
)
# Compiled modules that open files only through Python, so tracing sees their reads. The two from
# pyarrow are listed because pandas imports them only for their types.
_TRACEABLE = re.compile(
    r"[/\\](numpy|scipy|pandas|matplotlib|PIL|contourpy|kiwisolver|fontTools|msgspec|markupsafe"
    r"|charset_normalizer|python_calamine|yaml|coverage|lib-dynload|DLLs|statsmodels|sklearn|wrapt)[/\\]"
    r"|__mypyc\.|[/\\]pyarrow[/\\](lib|_compute)\."
)
_READS_UNTRACED = re.compile(r"_g?dbm|scipy\.io\._fast_matrix_market\..*")
# joblib starts its workers in a way that raises no audit event.
_STARTS_WORKERS = "loky.backend.popen_loky"
# Calls that are made within these tell nothing of what the study reads.
_SEEKS_MODULES = r"importlib.*:_fill_cache|importlib.metadata|pkg_resources"
_ASKS_ABOUT_THE_MACHINE = r"\W(platform|uuid|threadpoolctl|ctypes.util|loky.*|font_manager)\.py:"
# fontTools loads lxml if that is installed, but gives it none of the project's files.
_EMBEDS_FONTS = r"\WfontTools\W"
_OUTPUTS = re.compile(r"build/(results\.json|(figures|tables)(/.*)?)")


class Tracer:
    """Notes in the journal each path that the study uses, with its digest at the first use.

    Libraries are left out, since their versions stand for them. `await_outputs` returns once
    `build/` holds what the other studies make.
    """

    def __init__(
        self, root: Path, cache: Path, journal: Journal, await_outputs: Callable[[], object]
    ) -> None:
        self._root, self._journal, self._await_outputs = str(root), journal, await_outputs
        ignored = [*_SYSTEM, *environment.library_folders(), *_matplotlibs_folders(), cache]
        # These nest in every order (a project holds .venv, which holds us): the innermost decides.
        folders = dict.fromkeys(map(str, ignored), False)
        folders |= dict.fromkeys(map(str, (root, *OUR_PACKAGES)), True)
        self._folders = {name + os.sep: folders[name] for name in sorted(folders, key=len)[::-1]}
        self.hooks = Hooks(
            {
                "open": self._opened,
                "stat": lambda path, *_: self._probed("content", path),
                "exists": lambda path, *_: self._probed("presence", path),
                "readlink": lambda path, *_: self._probed("presence", path),
                "os.listdir": self._listed,
                "os.scandir": self._scanned,
                **dict.fromkeys(("os.mkdir", "os.remove", "os.rmdir"), self._made_or_removed),
                "os.rename": lambda old, new, *_: self._wrote(old, new),
                **dict.fromkeys(("tempfile.mkdtemp", "tempfile.mkstemp"), self._made_temporary),
                "variable": lambda _, name: self._read_variable("variable", name),
                "variables": lambda _: self._read_variable("variables", ""),
                "__import__": self._import_statement,
                "sqlite3.connect": self._connected,
                "ctypes.dlopen": lambda name: self._used("library", name) if name else None,
                "subprocess.Popen": lambda _, words, *__: self._ran(words),
                **dict.fromkeys(("os.system", "os.exec", "os.posix_spawn"), self._ran),
                "os.spawn": lambda _, path, *__: self._ran(path),
            }
        )

    def start(self) -> None:
        for module in list(sys.modules.values()):
            source = getattr(module, "__dict__", {}).get("__file__")
            if source and self.matters(source):
                self.look("content", source)
        self.hooks.start()

    def matters(self, path: str) -> bool:
        """Whether this path is traced. The system's files and the libraries' are not."""
        innermost = next(filter((os.path.normpath(path) + os.sep).startswith, self._folders), "")
        return self._folders.get(innermost, True)

    def look(self, kind: str, path: str) -> None:
        """Note the path's digest. For another study's output, first wait until it is written."""
        if self._journal.has(kind, path):
            return
        with self.hooks.paused():
            inside = contents.inside(os.path.normpath(path), self._root)
            if _OUTPUTS.fullmatch(inside) or (inside == "build" and kind in ("listing", "tree")):
                self._await_outputs()
                # These change again once this study's own outputs are added.
                if inside == OUTPUTS or kind != "content":
                    return
            if contents.is_working_file(inside):
                return
            if kind in ("listing", "tree") or not self._journal.has("written", path):
                self._journal.note(kind, path, snapshot.digest(Input(kind, path)))

    def sought(self, name: str, folders: Sequence[str], spec: ModuleSpec | None) -> None:
        """Note a search for a module, and the places where a new file would change its result."""
        origin, last = (spec.origin if spec else None) or "", name.rpartition(".")[2]
        compiled = spec and isinstance(spec.loader, ExtensionFileLoader)
        unseen = (compiled and not _TRACEABLE.search(origin)) or _READS_UNTRACED.fullmatch(name)
        if unseen and not callers.is_within(_EMBEDS_FONTS):
            self._untraced("library", name.partition(".")[0])
        if _STARTS_WORKERS in name:
            self._untraced("program", "joblib's workers")
        alone_in_a_library = origin and str(Path(origin).parent) in site.getsitepackages()
        if (compiled and self.matters(origin)) or alone_in_a_library:
            self.look("content", origin)
        if origin.startswith(tuple(map(str, OUR_PACKAGES))) or callers.is_library_loading():
            return
        for folder in filter(None, map(absolute, folders)):
            if not spec or self.matters(folder):
                for place in last, f"{last}.py", f"{last}{os.sep}__init__.py":
                    self.look("presence", f"{folder}{os.sep}{place}")
            if origin.startswith(f"{folder}{os.sep}{last}"):
                break

    def _import_statement(
        self, name: str, scope: Mapping[str, Any] | None = None, *more: Any
    ) -> None:
        """Note an `import`. Unlike `sought`, this is called even for a loaded module."""
        package = name.partition(".")[0]
        members = more[1] if len(more) > 1 and package in ("scipy", "matplotlib") else None
        for module in package, name, *(f"{name}.{member}" for member in members or ()):
            if module in LIBRARIES:
                self._journal.note("import", module)
        # pandas may have loaded pyarrow already, and fontTools lxml, so `sought` misses them.
        if package == "pyarrow":
            importer = (scope or {}).get("__name__", "").partition(".")[0]
            if importer not in ("pandas", "pyarrow") and not callers.is_library_loading():
                self._untraced("library", package)
        elif package == "lxml" and not callers.is_within(_EMBEDS_FONTS):
            self._untraced("library", package)

    def _opened(self, path: object, _: object, flags: int) -> None:
        if not (name := self._traced(path)):
            return
        if not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            # Files that are opened through a folder's descriptor have no path of their own.
            whole = Path(name).is_dir() and not callers.is_within("rmtree")
            self.look("tree" if whole else "content", name)
            if self._journal.has("content", name) and not flags & os.O_RDWR:
                self._journal.note("opened", name, snapshot.digest(Input("stamp", name)))
        if flags & (os.O_WRONLY | os.O_RDWR):
            self._wrote(name)

    def _listed(self, path: object) -> None:
        name = self._traced(path or ".")
        if name and not callers.is_within(_SEEKS_MODULES):
            self.look("listing", name)

    def _scanned(self, path: object) -> None:
        """Note an `os.scandir`, and its entries too: their sizes and times raise no event."""
        self._listed(path)
        if (name := self._traced(path or ".")) and Path(name).is_dir() and callers.is_author():
            for entry in Path(name).iterdir():
                self._probed("content", entry)

    def _probed(self, kind: str, path: object) -> None:
        name = self._traced(path)
        if not name or callers.is_library_loading():
            return
        first = contents.inside(name, self._root).partition("/")[0]
        # Resolving a path asks about each folder above the project, which may later be moved.
        above = any(folder.startswith(name.rstrip(os.sep) + os.sep) for folder in self._folders)
        if above or (first != "build" and contents.is_generated(first, Path(self._root))):
            return
        if kind == "content" and callers.is_author():
            kind = "stamp"
        elif name.endswith(".j2"):
            # A traceback asks about the template that holds a block, but has no use for its prose.
            kind = "presence"
        elif callers.is_within(r"pandas.io.parquet\.py:read"):
            # pandas asks about the path, and then has pyarrow read it unseen.
            kind = "tree"
        self.look(kind, name)
        self.look("link", name)

    def _made_or_removed(self, path: object, *more: object) -> None:
        # The last argument is the descriptor of a folder, if the path is relative to one.
        if more[-1] in (None, -1):
            self._wrote(path)

    def _wrote(self, *paths: object) -> None:
        for name in filter(None, map(self._traced, paths)):
            if not callers.is_library_loading():
                self._journal.note("written", name)

    def _made_temporary(self, path: object) -> None:
        if name := self._traced(path):
            self._journal.note("temporary", name)

    def _read_variable(self, kind: str, name: str | bytes) -> None:
        if not (self._journal.has(kind, os.fsdecode(name)) or callers.is_library_loading()):
            self._journal.note(kind, os.fsdecode(name))

    def _connected(self, database: str | bytes | os.PathLike[str]) -> None:
        from urllib.parse import unquote, urlsplit

        text = os.fsdecode(database)
        text = unquote(urlsplit(text).path) if text.startswith("file:") else text
        # A query can attach any other database.
        self._used("library", "SQLite")
        if text not in ("", ":memory:") and (name := self._traced(text)):
            self.look("content", name)
            self.look("log", f"{name}-wal")

    def _ran(self, command: Any, *_: object) -> None:
        words = command if isinstance(command, list | tuple) else os.fsdecode(command).split()
        if list(words[:2]) == ["/bin/sh", "-c"]:
            self._ran(words[2])
        elif words:
            self._used("program", words[0])

    def _used(self, kind: str, path: Any) -> None:
        if not (callers.is_library_loading() or callers.is_within(_ASKS_ABOUT_THE_MACHINE)):
            self._untraced(kind, Path(os.fsdecode(path)).name)

    def _untraced(self, kind: str, name: str) -> None:
        """Note a program or compiled library, and count all the project's data as its inputs."""
        self._journal.note(kind, name)
        if not (self._journal.has("only", "") or self._journal.has("data files", self._root)):
            names = snapshot.digest(Input("data files", self._root))
            self._journal.note("data files", self._root, names)
            for each in filter(None, names.split(SEPARATOR)):
                self.look("data", str(Path(self._root, each)))

    def _traced(self, path: object) -> str | None:
        name = absolute(path)
        return name if name and self.matters(name) else None


def _matplotlibs_folders() -> list[Path]:
    """matplotlib's folders of settings and fonts, found without importing it."""
    home, given = Path("~").expanduser(), os.environ.get
    bases = given("XDG_CACHE_HOME") or home / ".cache", given("XDG_CONFIG_HOME") or home / ".config"
    usual = [home / ".matplotlib", *(Path(base, "matplotlib") for base in bases)]
    return [Path(chosen).absolute()] if (chosen := given("MPLCONFIGDIR")) else usual
