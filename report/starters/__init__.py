"""The starter projects that `epiessay new` copies. Each folder here is an ordinary project.

A starter's `borrowed.txt` lists files of the shipped essay that it takes as they are, one a line,
so that none is kept twice. It is not itself copied.
"""

from pathlib import Path

_HERE = Path(__file__).parent
# A wheel carries the essay here. In a checkout it is the checkout itself.
_ESSAY = _HERE / "essay" if (_HERE / "essay").is_dir() else _HERE.parents[1]
_PARTS = ("essay.toml", "templates", "studies", "data", "flu.model")

STARTERS = {
    "essay": "the whole essay on COVID-19",
    "blank": "one page, one study",
    "model": "a short paper round one declared model",
    "coursework": "the essay's core argument, on the course's data",
    "brief": "a report on one place's counts",
}


def contents(name: str) -> dict[str, Path]:
    """Each file of a starter, by its path in the new project."""
    folder = _ESSAY if name == "essay" else _HERE / name
    listed = folder / "borrowed.txt"
    borrowed = listed.read_text().split() if listed.is_file() else []
    own = {
        path.relative_to(folder).as_posix(): path
        for part in _PARTS
        for path in (folder / part, *sorted((folder / part).rglob("*")))
        if path.is_file() and path.parent.name != "__pycache__"
    }
    return own | {path: _ESSAY / path for path in borrowed}
