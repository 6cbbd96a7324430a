"""An error or a warning from TeX or a helper, before it is traced to the author's line."""

import msgspec


class Problem(msgspec.Struct, frozen=True):
    """Its place is `position` in `file`, or else the last `quoted` up to `line`, or else `line`.

    If `file` is not the author's, the place is the .bib entry with the key `entry`, or the first
    `quoted` in the document. `stops` is true if the page is wrong. `code` names the problem's kind.
    """

    message: str
    file: str = ""
    position: int | None = None
    line: int = 1
    quoted: str = ""
    entry: str = ""
    stops: bool = True
    code: str = ""
