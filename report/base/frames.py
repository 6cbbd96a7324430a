"""A figure drawn once for each value of a parameter."""

import msgspec


class FrameSet(msgspec.Struct, frozen=True):
    """A slider's frames. `steps` labels each value, and `chosen` is the index shown in print.

    `pdfs` holds a figure for each step, and is empty unless a web page has been asked for.
    """

    label: str
    steps: list[str]
    chosen: int
    pdfs: list[bytes] = []
