"""A project built by the tests' own process into plain text, sparing Python's start and TeX."""

import pickle
import re
import textwrap
import time
from pathlib import Path

import pytest

from report.build import pipeline
from report.build.request import Request
from report.document.rendering import Rendering
from report.editions import Published
from report.editions.latex.writer import LatexWriter
from report.errors import UserError

# Plain text takes the place of this format.
TEXT = "docx"
HEADER = "import os, sys\nfrom pathlib import Path\nfrom report.study import *\n"


def publish(job):
    return Published(
        Rendering(job.templates, job.master, job.material, LatexWriter()).text.encode()
    )


def publish_frames(job):
    """In place of a page: each slider's PDFs."""
    return Published(
        pickle.dumps({name: frame_set.pdfs for name, frame_set in job.material.frames.items()})
    )


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.01)
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except OSError:
        return False


class Lab:
    """After a build, `ran` holds the studies that ran, and `said` its messages."""

    def __init__(self, root, processes, capture):
        self.root, self.processes, self._capture = root, processes, capture
        self.save("essay.toml", "")

    def save(self, name, content):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())

    def study(self, name, expression, before="", top=""):
        """A study whose value `x` is the expression."""
        body = f"{textwrap.dedent(before)}\nreturn Results({{'x': {expression}}})\n"
        code = f"{HEADER}{textwrap.dedent(top)}\ndef run(inputs):\n{textwrap.indent(body, '    ')}"
        self.save(f"studies/{name}.py", code)

    def text(self, template=None, to=(), **options):
        if template is not None:
            self.save("templates/essay.tex.j2", textwrap.dedent(template))
        try:
            self.built = pipeline.write(Request(self.root, (TEXT, *to), **options), self.processes)
        finally:
            self.said = self._capture.readouterr().err
        lines = re.findall(r"^Ran [1-9].* s: (.*)\.$", self.said, re.MULTILINE)
        self.ran = set(re.findall(r"\w+", re.sub(r"\(.*?\)", "", " ".join(lines))))
        return " ".join(self.built.editions[f"essay.{TEXT}"].content.decode().split())

    def values(self, *names, **options):
        self.text("".join(rf"\BLOCK{{if {name}}}\BLOCK{{endif}}" for name in names), **options)
        return [self.built.values[name]["x"] for name in names]

    def value(self, name="mine", **options):
        return self.values(name, **options)[0]

    def error(self, template=r"\VAR{mine.x}", **options):
        with pytest.raises(UserError) as caught:
            self.text(template, **options)
        return str(caught.value)
