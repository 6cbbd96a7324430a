"""MiKTeX's log, with files named as TeX Live names them, which is what our readers expect.

MiKTeX writes no `./` before a file in its working folder. It gives any other file's whole path,
with backslashes on Windows.
"""

import re

_PATH = r'(?:\w:|\.{0,2})[/\\](?:[^()"\n]|\([\w ]*\))*?\.\w+'
_BARE_NAME = r'[^\s()"]+\.[A-Za-z]\w+|[^()"\n]+?\.tex'
# A file is named after the bracket that opens it, and at the start of an error's line.
_NAME = (
    rf'(?m)(?:(?<=\()|(?<=\("))(?:{_PATH}|{_BARE_NAME})(?=["\s()\[{{<])'
    r"|^(?:\w:)?[^\n:]+\.\w+(?=:\d+: )"
)


def as_tex_live(log: str, folder: str) -> str:
    """A MiKTeX log with TeX Live's file names. `folder` is the pass's, as a relative path."""
    if "MiKTeX" not in log.partition("\n")[0]:
        return log

    def renamed(found: re.Match[str]) -> str:
        path = found[0].replace("\\", "/")
        if inside := path.partition(f"{folder.rpartition('/')[2]}/")[2]:
            return f"{folder}/{inside}"
        return path if re.match(r"\.{0,2}/|\w:/", path) else f"./{path}"

    return re.sub(_NAME, renamed, log.replace("\r\n", "\n"))
