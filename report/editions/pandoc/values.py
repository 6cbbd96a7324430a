"""Marks around each computed number: OPEN, its origin's index, THEN, its LaTeX, and CLOSE."""

import re

# These are Unicode noncharacters: no text holds them, and they pass through conversion as letters.
OPEN, THEN, CLOSE = "\U000efffe", "\U000effff", "\U000ffffe"
MARK = re.compile(f"{OPEN}(\\d+){THEN}|{CLOSE}")
TRACED = re.compile(f"{OPEN}(\\d+){THEN}([^{OPEN}{CLOSE}]*){CLOSE}")
_ONE = f"{OPEN}\\d+{THEN}[^{OPEN}{CLOSE}]*{CLOSE}"
# A number in a length, a label or an option must lose its marks, or it could not be parsed.
_NOT_PROSE = re.compile(
    rf"{_ONE}(?:\\(?:\w+width|\w+height|baselineskip)|(?:pt|em|ex|mm|cm|in)(?=[\]}},]))"
    r"|\\(?:label|[A-Za-z]*ref|[A-Za-z]*cite[a-z]*|url|includegraphics|multirow|begin|end)\*?"
    r"(?:\[[^\]]*\])*\{[^{}]*\}"
)


def traced(number: int, latex: str) -> str:
    return f"{OPEN}{number}{THEN}{latex}{CLOSE}"


def untraced(latex: str) -> str:
    return MARK.sub("", latex)


def only_in_prose(latex: str) -> str:
    return _NOT_PROSE.sub(lambda at: untraced(at[0]), latex)
