r"""Splitting a template into its `\VAR{…}` and `\BLOCK{…}` tags, and the text between them.

Jinja is given the tags alone, a line each, with control characters as delimiters. So nothing in
LaTeX can be mistaken for a tag, a `%` can comment a tag out, and an edit to the text leaves the
compiled template as it was.
"""

import re
import textwrap
from collections.abc import Callable, Iterator

import msgspec

from report.document.lint import BARE_PER_CENT, is_per_cent
from report.document.scanning import ADDRESS, VERBATIM
from report.document.text import RESERVED

VALUE, STATEMENT, END, COMMENT = "\x01", "\x02", "\x03", "\x04"
STUDY = "_study"

_STRING = r"""'[^'\n]*'|"[^"\n]*\""""
_TOKEN = (
    rf"{VERBATIM}"
    r"|\\BLOCK\{-?\s*raw\s*-?\}(?P<raw>[\s\S]*?)\\BLOCK\{-?\s*endraw\s*-?\}"
    r"|\\(?P<tag>VAR|BLOCK)\{"
    rf"|{ADDRESS}(?P<address>)"
    r"|\\[^A-Za-z\n]|%"
)
_IN_TAG = rf"{_STRING}|[{{}}]|\\(?:VAR|BLOCK)\b"
_STUDY_TAG = r"\\BLOCK\{\s*(?:(?P<end>endstudy)\s*\}|study\s)"
_BLOCKS = rf"if|for|call|macro|filter|with|set(?=[\w\s-]*[|{END}])"
_Refuse = Callable[[int, str], Exception]


class Tag(msgspec.Struct, array_like=True):
    """One tag, and the `text` that follows it up to the next tag.

    `jinja` is the tag as Jinja is given it. `start` and `end` are its position in the template.
    `form` is a %-format for its value, which adds braces after `^` or `_`, or a space after a
    command.
    """

    jinja: str
    start: int
    end: int
    form: str = "%s"
    line: int = 1
    text: str = ""
    text_start: int = 0
    text_line: int = 1
    in_loop: bool = False
    in_macro: bool = False


# Maps each line number of `jinja_source` to its tag and its line number in the template.
Lines = dict[int, tuple[Tag, int]]


def split(source: str, error_at: _Refuse) -> list[Tag]:
    """Split a template into tags. The first tag is empty, and holds the opening text.

    `error_at` makes the exception to raise from a line number and a message.
    """

    def refuse(position: int, message: str) -> Exception:
        return error_at(source.count("\n", 0, position) + 1, message)

    if control := RESERVED.search(source):
        raise refuse(control.start(), f"Remove the control character U+{ord(control[0]):04X}.")
    tags = [Tag("", 0, 0), *_tags(source, refuse)]
    printing, depth = _without_statement_lines(source, tags), {"for": 0, "macro": 0}
    for tag, following in zip(tags, [*tags[1:], Tag("", len(source), len(source))], strict=True):
        following.line = tag.line + source.count("\n", tag.start, following.start)
        if block := re.match(rf"{STATEMENT}\s*(end)?(for|macro)\b", tag.jinja):
            depth[block[2]] += -1 if block[1] else 1
        tag.in_loop, tag.in_macro = depth["for"] > 0, depth["macro"] > 0
        # As in Jinja, a minus just inside a tag's brace trims the white space outside it.
        text = printing[tag.end : following.start].lstrip("\0")
        text = text.lstrip() if source.endswith("-}", tag.start, tag.end) else text
        tag.text_start, text = following.start - len(text), text.rstrip("\0")
        tag.text_line = tag.line + source.count("\n", tag.start, tag.text_start)
        trims = source.startswith(("\\BLOCK{-", "\\VAR{- "), following.start, following.end)
        tag.text = text.rstrip() if trims else text
    return tags


def jinja_source(tags: list[Tag]) -> str:
    """The source that Jinja compiles: the tags, with a newline in place of each one's text."""
    return "".join(f"{tag.jinja}\n" for tag in tags)


def by_jinja_line(tags: list[Tag]) -> Lines:
    lines = ((tag, tag.line + more) for tag in tags for more in range(tag.jinja.count("\n") + 1))
    return dict(enumerate(lines, start=1))


def unclosed_block(tags: list[Tag]) -> tuple[int, str] | None:
    """The line and keyword of the last statement that lacks its `end…`."""
    opened = []
    for tag in tags:
        if block := re.match(rf"{STATEMENT}\s*(end)?({_BLOCKS})\b", tag.jinja):
            if not block[1]:
                opened.append((tag.line, block[2]))
            elif opened and opened[-1][1] == block[2]:
                opened.pop()
            else:
                break
    return opened[-1] if opened else None


def _tags(source: str, refuse: _Refuse) -> Iterator[Tag]:
    """The tags that are in force: not those in a comment, in verbatim text or in a `raw` block."""
    position, last_end, in_address = 0, 0, False
    printed = ""  # The latest text, or VALUE. Statements print nothing, so they are skipped.
    search = re.compile(_TOKEN).search
    while token := search(source, position):
        in_address = in_address and "}" not in source[position : token.start()]
        start, position = token.span()
        printed = source[max(last_end, start - 80) : start] or printed
        if token["tag"]:
            tag = _tag(source, token, printed, refuse)
            yield tag
            position = last_end = tag.end
            printed = VALUE if token["tag"] == "VAR" else printed
        elif token["raw"] is not None:
            yield Tag(COMMENT * 2, start, token.start("raw"))
            yield Tag(COMMENT * 2, token.end("raw"), position)
        elif token["address"] is not None:
            in_address = True
        elif token[0] == "%" and not in_address:
            follows_a_value = printed == VALUE and not source.startswith("%%", start)
            if follows_a_value or is_per_cent(source, start):
                raise refuse(start, BARE_PER_CENT)
            end = source.find("\n", position)
            position = len(source) if end < 0 else end


def _tag(source: str, opening: re.Match[str], after: str, refuse: _Refuse) -> Tag:
    start, end = opening.start(), _closing_brace(source, opening.end())
    if end is None:
        raise refuse(start, f"This {opening[0]} is never closed. Add the missing }} or quote.")
    # In a string, \beta must not begin with a backspace.
    body = source[opening.end() : end - 1].removesuffix("-")
    body = re.sub(_STRING, lambda string: string[0].replace("\\", "\\\\"), body)
    if opening["tag"] == "BLOCK":
        if re.match(r"\s*(end)?study\b", body):
            return _study(source, body, start, end, refuse)
        return Tag(f"{STATEMENT}{body.removeprefix('-')}{END}", start, end)
    # The space keeps the sign of \VAR{-x}, which Jinja would take to mean "trim".
    jinja = f"{VALUE} {body.removeprefix('- ')}{END}"
    if command := re.search(r"(?<!\\)(?:\\\\)*(?:(\\[A-Za-z]+)|[\^_])\Z", after):
        return Tag(jinja, start, end, " %s" if command[1] else "{%s}")
    return Tag(jinja, start, end)


def _closing_brace(source: str, start: int) -> int | None:
    """The position just after the brace that closes a tag, or None if there is none."""
    depth = 1
    for token in re.compile(_IN_TAG).finditer(source, start):
        if token[0].startswith("\\"):
            break
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 0:
            return token.end()
    return None


def _study(source: str, head: str, start: int, end: int, refuse: _Refuse) -> Tag:
    """Turn a study's block into one tag, which calls `STUDY(name, code, line offset, show)`."""
    if head.strip() == "endstudy":
        raise refuse(
            start, r"This `endstudy` closes nothing. Is its \BLOCK{study NAME} in a comment?"
        )
    study = re.fullmatch(r"\s*study\s+(?P<name>[^\W\d_]\w*)(?P<show>\s+show)?\s*", head)
    if not study:
        raise refuse(
            start,
            r"Write \BLOCK{study NAME} or \BLOCK{study NAME show}, with a name of letters, digits "
            "and _ that begins with a letter.",
        )
    close = re.compile(_STUDY_TAG).search(source, end)
    if not close or not close["end"]:
        raise refuse(start, r"This `study` is never closed. Add \BLOCK{endstudy}.")
    body = source[end : close.start()]
    # Code may begin on the tag's own line.
    code = textwrap.dedent(re.sub(r"\A[ \t]*\n|\A[ \t]+", "", body)).rstrip() + "\n"
    below = head.count("\n") + bool(re.match(r"[ \t]*\n", body))
    call = f"{STUDY}({study['name']!a}, {code!a}, {below}, {bool(study['show'])}){END}"
    return Tag(f"{VALUE}{call}" if study["show"] else f"{STATEMENT}do {call}", start, close.end())


def _without_statement_lines(source: str, tags: list[Tag]) -> str:
    """Mask the tags, and fill each line of only statements with nulls, so it prints nothing."""
    pieces, position = list[str](), 0
    for tag in tags:
        pieces += source[position : tag.start], tag.jinja[:1] * (tag.end - tag.start)
        position = tag.end
    masked = "".join([*pieces, source[position:]])
    alone = rf"(?m)^[{COMMENT} \t]*{STATEMENT}[{STATEMENT}{COMMENT} \t]*\n"
    return re.sub(alone, lambda line: "\0" * len(line[0]), masked)
