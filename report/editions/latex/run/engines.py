"""What differs between pdfLaTeX, XeLaTeX and LuaLaTeX."""

from typing import NamedTuple


class Engine(NamedTuple):
    """`draftmode` is the flag of a pass that need make no PDF. `reproducible` is the line that
    keeps the time and the folder out of the PDF."""

    draftmode: str
    reproducible: str
    unicode: bool


_NO_ID = "0" * 32
ENGINES = {
    "pdflatex": Engine(
        "-draftmode", r"\pdfinfoomitdate=1 \pdftrailerid{} \pdfsuppressptexinfo=-1", unicode=False
    ),
    "xelatex": Engine(
        "-no-pdf",
        rf"\AddToHook{{shipout/firstpage}}{{\special{{pdf:trailerid [<{_NO_ID}><{_NO_ID}>]}}}}",
        unicode=True,
    ),
    # The bits omit the banner, each picture's file, page and information, both dates, and the ID.
    "lualatex": Engine(
        "-draftmode",
        r"\pdfvariable suppressoptionalinfo \numexpr1+2+4+8+32+64+512\relax",
        unicode=True,
    ),
}
