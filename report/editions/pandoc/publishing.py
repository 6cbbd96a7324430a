"""Writes an edition, compares it with the PDF, and repairs it until the two agree."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from report.editions.interface import Job, Published
from report.editions.latex import edition
from report.editions.pandoc import overlap
from report.editions.pandoc.check.alignment import Comparison, compare
from report.editions.pandoc.check.repair import Repairer
from report.editions.pandoc.check.text import DOWN, UP, Text, readable
from report.editions.pandoc.check.units import Unit
from report.editions.pandoc.document import Document
from report.errors import Diagnostic, UserError

# The first round repairs the conversion. Later ones repair what went wrong in writing the file.
_MOST_REPAIRS = 3
_CONTEXT = 15


def publish(
    job: Job, write: Callable[[Document], bytes], read: Callable[[bytes, Document], list[Unit]]
) -> Published:
    """Make an edition. `write` makes its bytes, and `read` extracts their text for the check."""

    def written(document: Document) -> tuple[bytes, list[Unit]]:
        content = write(document)
        return content, read(content, document)

    with ThreadPoolExecutor(1) as pool:
        reading, typeset, writing = overlap.begin(job, pool, written)
        printed = typeset.printed()
        content, units = writing.result()
    repairer = Repairer(reading.document, printed, reading.draw)
    comparison = compare(units, printed)
    for _ in range(_MOST_REPAIRS):
        if comparison.agrees or not repairer.repair(comparison):
            break
        content, units = written(reading.document)
        comparison = compare(units, printed)
    faults = [UserError(*reading.files.located(each)) for each in _faults(comparison, printed.text)]
    edition.stop_at(faults, job.draft)
    warnings = [*reading.warnings, *repairer.warnings]
    for match in comparison.out_of_order():
        message = "The PDF has this paragraph in another place."
        warnings.append(Diagnostic("", message, readable(match.unit.text.raw), code="moved"))
    # A later repair of a line supersedes an earlier one.
    latest = {each.where: each for each in map(reading.files.located, warnings)}
    said = [*typeset.warnings, *dict.fromkeys(map(str, [*faults, *latest.values()]))]
    return Published(content, warnings=said, rendering=typeset.manuscript.rendering)


def _faults(comparison: Comparison, pdf: Text) -> Iterator[Diagnostic]:
    pairs = [("", readable(pdf.selected(region).raw)) for region in comparison.missing]
    for match in comparison.differing:
        start, end, printed_start, printed_end = match.differences[0]
        pairs.append(
            (_near(match.unit.text, start, end), _near(match.printed, printed_start, printed_end))
        )
    for shown, printed in pairs:
        ours, theirs = (f"'{each[:80]}'" if each else "nothing" for each in (shown, printed))
        message = f"The PDF has {theirs} here, where this edition would have {ours}."
        advice = "Write it in plainer LaTeX."
        yield Diagnostic("", message, printed or shown, advice, "editions-differ")


def _near(text: Text, start: int, end: int) -> str:
    raw = text.between(max(start - _CONTEXT, 0), min(end + _CONTEXT, len(text.letters)))
    return readable(raw.replace(UP, "↑").replace(DOWN, "↓"))
