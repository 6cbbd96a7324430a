"""An error or a warning from TeX or a helper, before it is traced to the author's line."""

import msgspec


class Problem(msgspec.Struct, frozen=True):
    """It is at `position` in `file`, or at the last `quoted` up to its `line`, or on that line.

    If `file` is not the author's, it is at the .bib entry whose key is `entry`, or where the
    document first holds `quoted`. One that `stops` leaves the page wrong. `code` names its kind.
    """

    message: str
    file: str = ""
    position: int | None = None
    line: int = 1
    quoted: str = ""
    entry: str = ""
    stops: bool = True
    code: str = ""
