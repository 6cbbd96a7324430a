"""Installs Debian's programs in the user's cache, without root.

apt fetches the packages from the machine's own sources and checks their signatures. Each install
goes in a new folder, and a link is pointed at it last, so a reader sees all of it or none.
"""

import os
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from report.base import console, files, subprocesses
from report.errors import UserError

_CONTENTS = "contents.txt"
_SKIPPED_FOLDERS = ("doc", "man", "info", "locale")
# libc must match the machine's own loader, and the others only serve dpkg's scripts.
_NEVER_FETCHED = {"libc6", "libc-bin", "dpkg", "debconf", "ucf", "sensible-utils"}
_SEARCH_PATHS = {
    "PATH": ["usr/bin"],
    "LD_LIBRARY_PATH": ["usr/lib/*-linux-*", "lib/*-linux-*", "usr/lib"],
    "PERL5LIB": [
        "usr/lib/*-linux-*/perl5/*",
        "usr/share/perl5",
        "usr/lib/*-linux-*/perl/*",
        "usr/share/perl/*",
    ],
}
_PARALLEL_DOWNLOADS = 3


@dataclass(frozen=True)
class Bundle:
    """A set of Debian packages to install under `name`.

    `packages` come with any dependencies that the machine lacks, and `data` packages with none.
    Each of `programs` gets a launcher that sets `variables`, in which `{root}` is the unpacked
    tree. `prepare` finishes that tree before anyone can see it.
    """

    name: str
    programs: Sequence[str]
    packages: Sequence[str]
    data: Sequence[str] = ()
    variables: Mapping[str, str] = field(default_factory=dict)
    prepare: Callable[[Path], None] = lambda _: None


def available() -> bool:
    """Whether Debian's packages can be fetched here. Fink's apt-get on macOS does not count."""
    return sys.platform == "linux" and all(map(shutil.which, ("apt-get", "dpkg-deb", "tar")))


def installed(name: str) -> Path | None:
    """The tree of a finished install. Its launchers are in `bin`, and it never changes."""
    root = (files.user_cache() / name).resolve()
    return root if _stamp(root) in _contents(root) else None


def find(bundle: Bundle) -> Path | None:
    """The one program of a small bundle, from PATH or else from its install."""
    root, [name] = installed(bundle.name), bundle.programs
    found = shutil.which(name) or (root and root / "bin" / name)
    return Path(found) if found else None


def install_if_missing(bundle: Bundle, *, again: bool = False) -> None:
    if not all(map(shutil.which, bundle.programs)):
        install(bundle, again=again)


def install(bundle: Bundle, *, again: bool = False) -> Path:
    """Unpack `bundle` unless it is there."""
    import filelock

    link = files.user_cache() / bundle.name
    link.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(f"{link}.lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        console.say(f"Waiting for another install of {bundle.name} to finish.")
        lock.acquire()
    try:
        root = installed(bundle.name)
        if again or not root or not {*bundle.packages, *bundle.data} <= _contents(root):
            _remove_old_trees(link)
            _replace(link, bundle)
    finally:
        _remove_old_trees(link)
        lock.release()
    return link.resolve()


def _contents(root: Path) -> set[str]:
    try:
        return set((root / _CONTENTS).read_text(errors="replace").splitlines())
    except OSError:
        return set()


def _stamp(root: Path) -> str:
    """A line that names the tree's path and the system. If either changes, the install is void."""
    import platform

    try:
        system = platform.freedesktop_os_release()
    except OSError:
        system = {}
    return f"# {root.as_uri()} {system.get('ID')} {system.get('VERSION_ID')} {platform.machine()}"


def _remove_old_trees(link: Path) -> None:
    """Remove the tree that was replaced, and whatever an interrupted install left."""
    for folder in link.parent.glob(f"{link.name}.tree-*"):
        if folder.resolve() != link.resolve():
            shutil.rmtree(folder, ignore_errors=True)


def _replace(link: Path, bundle: Bundle) -> None:
    root = Path(tempfile.mkdtemp(prefix=f"{link.name}.tree-", dir=link.parent)).resolve()
    root.chmod(0o755)
    work = root / "apt"
    try:
        _fetch(bundle, root, _Apt(work, own_lists=False))
    except UserError:
        # The system's lists may be empty or out of date, and only root can renew those.
        _fetch(bundle, root, _Apt(work, own_lists=True))
    shutil.rmtree(work)
    _write_launchers(bundle, root)
    bundle.prepare(root)
    (root / _CONTENTS).write_text("\n".join([_stamp(root), *bundle.packages, *bundle.data, ""]))
    (root / "link").symlink_to(root.name)
    (root / "link").replace(link)


class _Apt:
    """apt-get, writing nowhere but in `work`."""

    def __init__(self, work: Path, *, own_lists: bool) -> None:
        self.work = work
        shutil.rmtree(work, ignore_errors=True)
        for folder in ("lists/partial", "archives/partial"):
            (work / folder).mkdir(parents=True)
        hooks = ("Pre-Invoke", "Post-Invoke", "Post-Invoke-Success")
        (work / "apt.conf").write_text("".join(f"#clear APT::Update::{h};\n" for h in hooks))
        settings = {
            "Dir::Cache": work,
            "Dir::Cache::pkgcache": "pkgcache.bin",
            "Debug::NoLocking": "true",
            "Acquire::Languages": "none",
            "Acquire::Retries": 2,
            **({"Dir::State::Lists": work / "lists"} if own_lists else {}),
        }
        self.options = ["-c", "apt.conf", *(f"-o{key}={value}" for key, value in settings.items())]
        if own_lists:
            self("update")

    def __call__(self, *args: str) -> str:
        printed = subprocesses.run(["apt-get", "-q", *self.options, *args], self.work, LC_ALL="C")
        return printed.decode(errors="replace")

    def lacking(self, packages: Sequence[str]) -> set[str]:
        plan = self("install", "--simulate", "--no-install-recommends", *packages)
        return set(re.findall(r"^Inst ([^\s:]+)", plan, re.MULTILINE)) - _NEVER_FETCHED


def _fetch(bundle: Bundle, root: Path, apt: _Apt) -> None:
    from concurrent.futures import ThreadPoolExecutor, as_completed

    def unpack(package: str) -> str:
        apt("download", package)
        [archive] = apt.work.glob(f"{package}_*.deb")
        _extract(archive, root)
        archive.unlink()
        return package

    wanted = dict.fromkeys([*bundle.data, *bundle.packages, *sorted(apt.lacking(bundle.packages))])
    pool = ThreadPoolExecutor(_PARALLEL_DOWNLOADS)
    try:
        with console.progress(f"Fetching {bundle.name}", len(wanted)) as advance:
            for done in as_completed([pool.submit(unpack, package) for package in wanted]):
                advance(done.result())
    finally:
        pool.shutdown(cancel_futures=True)


def _extract(archive: Path, root: Path) -> None:
    """As `dpkg -x`, but without the manuals, which are most of some packages."""
    script = 'deb=$1; shift; { dpkg-deb --fsys-tarfile "$deb" || echo broken; } | tar -x "$@"'
    skipped = [f"--exclude=./usr/share/{folder}" for folder in _SKIPPED_FOLDERS]
    options = ["--no-same-owner", "--no-overwrite-dir", *skipped]
    subprocesses.run(["sh", "-c", script, "sh", archive, *options], root)


def _write_launchers(bundle: Bundle, root: Path) -> None:
    lines = ["#!/bin/sh"]
    for name, patterns in _SEARCH_PATHS.items():
        if folders := [str(path) for each in patterns for path in sorted(root.glob(each))]:
            lines.append(f'export {name}={shlex.quote(":".join(folders))}"${{{name}:+:${name}}}"')
    for name, value in bundle.variables.items():
        lines.append(f"export {name}={shlex.quote(value.replace('{root}', str(root)))}")
    (root / "bin").mkdir(exist_ok=True)
    for program in bundle.programs:
        launcher = root / "bin" / program
        start = f'exec {shlex.quote(str(root / "usr/bin" / program))} "$@"'
        launcher.write_bytes(os.fsencode("\n".join([*lines, start, ""])))
        launcher.chmod(0o755)
