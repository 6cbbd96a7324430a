"""A figure drawn once for each value of a parameter."""

import msgspec


class FrameSet(msgspec.Struct, frozen=True):
    """`steps` words each value, and `chosen` is the position of the one that print shows.

    `pdfs` holds a figure for each step, and is empty unless a web page has been asked for.
    """

    label: str
    steps: list[str]
    chosen: int
    pdfs: list[bytes] = []
