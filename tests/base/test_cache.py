"""The cache, and the files under it."""

import os
import time
from types import SimpleNamespace

from report.base import cache, files, stamps
from report.base.cache import Cache


def test_any_damage_to_an_entry_makes_it_a_missing_one(tmp_path):
    Cache(tmp_path).put("total", [1, 2])
    [path] = tmp_path.iterdir()
    whole = path.read_bytes()
    for at in range(len(whole)):
        for damaged in whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]:
            path.write_bytes(damaged)
            assert Cache(tmp_path).get("total", list[int]) is None


def test_an_entry_in_anothers_place_or_of_another_type_is_missing(tmp_path):
    Cache(tmp_path / "a").put("one", 1)
    Cache(tmp_path / "b").put("two", 2)
    assert Cache(tmp_path / "a").get("one", str) is None
    [one], [two] = (tmp_path / "a").iterdir(), (tmp_path / "b").iterdir()
    one.replace(two)
    assert Cache(tmp_path / "b").get("two", int) is None


def test_what_is_remembered_lasts_as_long_as_its_key_and_the_typesetter(tmp_path, monkeypatch):
    def remembered(key, value):
        return Cache(tmp_path).remember("name", key, int, lambda: value)

    assert [remembered("a", 1), remembered("a", 2), remembered("b", 3)] == [1, 1, 3]
    monkeypatch.setattr(cache, "typesetter", lambda: "upgraded")
    assert remembered("b", 4) == 4


def test_a_digest_keeps_its_parts_apart():
    assert files.digest("ab", "c") != files.digest("a", "bc")


def test_a_kept_checksum_does_not_outlive_an_edit_that_hides_its_time(tmp_path):
    (path := tmp_path / "n").write_text("1")
    before = path.stat()
    time.sleep(0.05)
    with Cache(tmp_path / "cache").checksums():
        first = files.checksum(path)
    path.write_text("2")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with Cache(tmp_path / "cache").checksums():
        assert files.checksum(path) != first


def test_no_checksum_is_kept_for_a_file_that_could_change_within_the_same_tick(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(stamps, "of", lambda _: f"one tick in {tmp_path}")
    (path := tmp_path / "n").write_text("1")
    monkeypatch.setattr(stamps, "time", SimpleNamespace(time_ns=lambda: path.stat().st_ctime_ns))
    first = files.checksum(path)
    path.write_text("2")
    assert files.checksum(path) != first


def test_the_typesetter_changes_with_an_edit_that_keeps_the_size_and_time(tmp_path, monkeypatch):
    for part in "document", "editions":
        (tmp_path / part).mkdir()
    (module := tmp_path / "editions/a.py").write_text("x = 1")
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    before, digest = module.stat(), cache.typesetter.__wrapped__()
    time.sleep(0.05)
    module.write_text("x = 2")
    os.utime(module, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert cache.typesetter.__wrapped__() != digest
