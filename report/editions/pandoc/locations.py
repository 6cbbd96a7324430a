"""Finds the file and line of the author's LaTeX that some quoted words came from."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from report.document.rendering import Rendering
from report.document.scanning import active
from report.editions.latex import plain
from report.editions.pandoc import values
from report.errors import Diagnostic

_MOST_WORDS = 40


class AuthorFiles(plain.PlainFiles):
    """The plain files that have been read, and the templates, which are in `rendering`."""

    def __init__(self, rendering: Rendering) -> None:
        super().__init__(rendering.templates.root, rendering.text)
        self.rendering = rendering

    def located(self, diagnostic: Diagnostic) -> Diagnostic:
        """Return the diagnostic, placed at the line that best matches its `source`."""
        text = values.MARK.sub(lambda at: " " * len(at[0]), active(self.rendering.text))
        body = max(text.find("\\begin{document}"), 0)
        own = {path: active(content) for path, content in self.texts.items()}
        for pattern in _patterns(diagnostic.source):
            if at := pattern.search(text, body) or pattern.search(text):
                return self._in_template(diagnostic, at.start())
            for path, content in own.items():
                if at := pattern.search(content):
                    line = content.count("\n", 0, at.start())
                    name = Path(os.path.relpath(path, self.rendering.templates.root))
                    source = self.texts[path].split("\n")[line]
                    return diagnostic._replace(where=f"{name.as_posix()}:{line + 1}", source=source)
        return self._in_template(diagnostic, body)

    def _in_template(self, diagnostic: Diagnostic, position: int) -> Diagnostic:
        place = self.rendering.error(position, "")
        return diagnostic._replace(where=place.where, source=place.source)


def _patterns(quoted: str) -> Iterator[re.Pattern[str]]:
    """Patterns to try in turn: the whole quotation, ever shorter phrases, then single words."""
    yield re.compile(re.escape(quoted))
    words = re.findall(r"[^\W_]+", quoted)[:_MOST_WORDS]
    groups = [words[n : n + size] for size in (8, 5, 3, 2) for n in range(len(words) - size + 1)]
    for group in [*groups, *([word] for word in sorted(words, key=len, reverse=True))]:
        yield re.compile(r"(?<![^\W_])" + r"[\W_]+".join(group) + r"(?![^\W_])")
