"""Comparing what a study read with what it would read now."""

import sys
from collections.abc import Iterator
from functools import cached_property

from report.base import files
from report.base.cache import libraries
from report.engine import environment, snapshot
from report.engine.records import OUTPUTS, Trace
from report.engine.snapshot import OF_PATHS, SEPARATOR, Input
from report.project.folder import PACKAGE, Project, portable

_IN_WORDS = {
    "code": "its code changed",
    "installation": "another installation",
    "import path": "the import path changed",
    "libraries": "the version of {} changed",
    "setting": "[{}] changed",
    "variable": "the variable {} changed",
    "variables": "the variable {} changed",
    "result": "the result of {} changed",
    "listing": "the folder {} changed",
    "data files": "{} appeared or vanished",
}
# `Runner` compares these kinds of input itself, since they depend on the scenario or on a study.
INDIRECT = ("setting", "result", "recipe")


class Freshness:
    """Computes each input's present digest, and caches it until `forget_files` is called."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._digests: dict[Input, str] = {}

    def changes(self, trace: Trace) -> Iterator[Input]:
        """The inputs that have changed since the trace was made, except the `INDIRECT` kinds."""
        own = {each: was for each, was in trace.inputs.items() if each.kind not in INDIRECT}
        return snapshot.changes(own, self.digest)

    def forget_files(self) -> None:
        kept = self._digests.items()
        self._digests = {each: digest for each, digest in kept if each.kind not in OF_PATHS}

    def digest(self, each: Input) -> str:
        if each not in self._digests:
            self._digests[each] = self._digest(*each)
        return self._digests[each]

    def _digest(self, kind: str, name: str) -> str:
        match kind:
            case "code":
                # Code in a template is the same study even if an edit moves it to another line.
                source = self._project.studies[name]
                return files.digest(source.code or portable(source.path, self._project.root))
            case "installation":
                return f"{sys.prefix} {PACKAGE}"
            case "import path":
                return SEPARATOR.join(environment.search_path())
            case "libraries":
                return SEPARATOR.join(sorted(map("=".join, libraries().items())))
            case "variable":
                # Only a digest is kept, since the value may be a secret.
                value = self._variables.get(name)
                return files.ABSENT if value is None else files.digest(name, value)
            case "variables":
                names = environment.lasting(self._variables)
                return SEPARATOR.join(f"{n}={self.digest(Input('variable', n))}" for n in names)
        return snapshot.digest(Input(kind, str(self._project.root / name)))

    @cached_property
    def _variables(self) -> dict[str, str]:
        return environment.variables()


def describe(change: Input) -> str:
    """The change in words, as the reason why a study ran."""
    kind, name = change
    # Drop the version, the digest or the list of scenarios that follows the name.
    name = name.partition("=" if kind in ("libraries", "variables") else SEPARATOR)[0]
    return (_IN_WORDS[kind] if kind in _IN_WORDS and name != OUTPUTS else "{} changed").format(name)
