"""The differences between two versions, as lines for the author to read."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pylatexenc.latex2text import LatexNodes2Text

from report.document.rendering import Rendering
from report.document.scanning import active
from report.document.templates import FOLDER
from report.document.writer import Line
from report.engine import freshness, snapshot
from report.revision import values
from report.revision.manifest import Manifest, claim_text

_WORDS_EACH_SIDE = 5
_BREAK = re.compile(r"\n\n|\\(?:begin|end|epitable)\{.*?\}|\\maketitle")
# pylatexenc would drop these, and <0.01 would read as 0.01.
_SIGNS = {"less": "<", "greater": ">", "bar": "|", "quotedbl": '"'}
_VALUE = "\N{OBJECT REPLACEMENT CHARACTER}"


def sections(
    old: Manifest, new: Manifest, renderings: dict[str, Rendering]
) -> dict[str, list[str]]:
    """The lines that describe the differences, by heading. Empty sections are left out."""
    found = {
        "Values": [
            _value(change, rendering)
            for name, rendering in renderings.items()
            for change in values.changes(old.texts.get(name, ""), rendering)
        ],
        "Claims": [line for each in renderings.values() for line in _claims(old, each)],
        "Figures": list(_figures(old, new)),
        "Causes": [*_settings(old, new), *_inputs(old, new)],
    }
    return {heading: lines for heading, lines in found.items() if lines}


def _value(change: values.Change, rendering: Rendering) -> str:
    span, old = change.span, _words(change.old)
    if change.gone:
        return f"{_place(span.mark.line)}: no longer printed: {old}"
    new = _words(rendering.text[span.start : span.end])
    moved = f"{old} -> {new}" if old else f"new: {new}"
    if span.mark.cell:
        table, row, column = span.mark.cell
        return f"{_place(span.mark.line)}: {moved}  (table {table}, row {row}, column {column})"
    before = _BREAK.split(rendering.text[: span.start])[-1]
    after = _BREAK.split(rendering.text[span.end :], maxsplit=1)[0]
    before, _, after = _words(before + _VALUE + after).partition(_VALUE)
    before = " ".join(before.split(" ")[-_WORDS_EACH_SIDE - 1 :])
    after = " ".join(after.split(" ")[: _WORDS_EACH_SIDE + 1])
    return f"{_place(span.mark.line)}: {moved}  ({before}[{new}]{after})"


def _claims(old: Manifest, rendering: Rendering) -> Iterator[str]:
    for line, why in rendering.claims.items():
        claim, is_false = claim_text(rendering, line), bool(why)
        if is_false != (claim in old.false_claims):
            yield f"{_place(line)}: now {'false' if is_false else 'true'}: {claim}"


def _figures(old: Manifest, new: Manifest) -> Iterator[str]:
    for name in new.figures | old.figures:
        if name not in new.figures:
            yield f"{name}: no longer placed"
        elif old.figures.get(name) != new.figures[name]:
            yield f"{name}: {'changed' if name in old.figures else 'new'}"


def _settings(old: Manifest, new: Manifest) -> Iterator[str]:
    if old.settings is not None and new.settings is not None:
        for key in new.settings | old.settings:
            was, now = (each.get(key, "not set") for each in (old.settings, new.settings))
            if was != now:
                yield f"essay.toml: {key}: {was} -> {now}"


def _inputs(old: Manifest, new: Manifest) -> Iterator[str]:
    """Lines that name the changed inputs, other than settings, of each changed study."""
    studies = defaultdict(list)
    for name, now in new.inputs.items():
        if old.results.get(name, new.results[name]) != new.results[name]:
            was = {each: digest for each, digest in old.inputs[name].items() if each in now}
            changed = list(snapshot.changes(was, now.__getitem__))
            own = [
                freshness.describe(each) for each in changed if each.kind not in freshness.INDIRECT
            ]
            unseen = [] if changed else ["something that cannot be traced changed"]
            for cause in dict.fromkeys(own + unseen):
                studies[cause].append(name)
    for cause, names in studies.items():
        yield f"{', '.join(names)}: {cause}"


def _place(line: Line) -> str:
    return f"{FOLDER}/{line.template}:{line.number}"


def _words(latex: str) -> str:
    """Plain text, with numbers as they are typed, and formulas left as LaTeX."""
    latex = re.sub(r"\\ensuremath\{([-\d.]*)\\times10\^\{(-?\d+)\}\}", r"\1e\2", active(latex))
    latex = re.sub(values.UNSEEN + r"|\\mbox(?=\{)", "", latex).replace("{,}", ",")
    latex = re.sub(rf"\\text({'|'.join(_SIGNS)})\b", lambda sign: _SIGNS[sign[1]], latex)
    return " ".join(LatexNodes2Text(math_mode="verbatim").latex_to_text(latex).split())
