"""Reading, hashing and writing files. A file's stamp is used only to avoid hashing it again."""

import errno
import hashlib
import os
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from report.base import stamps
from report.errors import UserError

ABSENT = "absent"
# Checksums by file stamp: `recalled` from the last build, and `hashed` for this one.
recalled: dict[str, str] = {}
hashed: dict[str, str] = {}


def user_cache() -> Path:
    """The folder for what every project shares, such as an installed TeX."""
    import platformdirs

    return platformdirs.user_cache_path("epiessay", appauthor=False).absolute()


def digest(*parts: bytes | str) -> str:
    checksum = hashlib.sha256()
    for part in parts:
        content = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        checksum.update(hashlib.sha256(content).digest())
    return checksum.hexdigest()


def checksum(path: Path) -> str:
    """The SHA-256 of a file, or of the names in a folder, or `ABSENT`."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            return digest(*stamps.names(path))
        if not stat.S_ISREG(status.st_mode):
            return ABSENT
        stamp, is_stamp_reliable = stamps.of(status), stamps.settled(status)
        if not (found := hashed.get(stamp) or recalled.get(stamp)):
            with path.open("rb") as stream:
                found = hashlib.file_digest(stream, "sha256").hexdigest()
                is_stamp_reliable &= stamps.of(os.fstat(stream.fileno())) == stamp
        if is_stamp_reliable:
            hashed[stamp] = found
        return found
    except (OSError, ValueError):
        return ABSENT


def read_text(path: Path, shown_as: str) -> str:
    """An author's file in UTF-8 or UTF-16, with plain line ends and composed accents."""
    import json  # Imported late, since a build with nothing to do has no use for it.

    content = path.read_bytes()
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(
            f"{shown_as}:{line}", "This line is not UTF-8. Save the file again as UTF-8."
        ) from None
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def write(path: Path, content: bytes) -> None:
    """Write a working file, such as a cache entry. Files that users see go through `saving`."""
    with writing(path):
        if not path.is_file() or path.read_bytes() != content:
            with replacing(path, content):
                pass


@contextmanager
def replacing(path: Path, content: bytes) -> Iterator[None]:
    """Replace a file in one step and keep its mode. The body runs once the content is on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as stream:
            if path.exists():
                partial.chmod(stat.S_IMODE(path.stat().st_mode))
            stream.write(content)
        yield
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a failure to write at the file's own name, with advice that suits the cause."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise disk_full(path) from None
        raise UserError(
            str(path),
            f"Cannot write this file ({error.strerror}).",
            suggestion="Close it if it is open, and check that you may write in its folder.",
            code="cannot-write",
        ) from None


def disk_full(path: Path) -> UserError:
    return UserError(
        str(path),
        "The disk is full.",
        suggestion="Free some space and try again.",
        code="disk-full",
    )
