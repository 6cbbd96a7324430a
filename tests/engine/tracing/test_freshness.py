"""However a study comes by its input, a change to that input runs it again. Nothing else does."""

import os
import shutil
import sqlite3
import sys
import time
from contextlib import closing

import pytest

from report.base import cache

# Each gives the number in the file FILE, whose folder is FOLDER.
READERS = {
    "open": "int(open(FILE).read())",
    "open for update": "int(open(FILE, 'r+').read())",
    "open to append": "int((f := open(FILE, 'a+'), f.seek(0))[0].read())",
    "descriptor": "int(os.read(os.open(FILE, os.O_RDONLY), 9))",
    "bytes for a name": "int(open(os.fsencode(FILE)).read())",
    "mapped": "int(__import__('mmap').mmap(os.open(FILE, os.O_RDWR), 0).read())",
    "after chdir": "(os.chdir(FOLDER), int(open('n.txt').read()))[1]",
    "in a thread": "int(futures.ThreadPoolExecutor().submit(Path(FILE).read_text).result())",
    "in a forked pool": "int(futures.ProcessPoolExecutor(1).submit(Path(FILE).read_text).result())",
    "in a spawned pool": "int(spawn.Pool(1).apply(Path(FILE).read_text))",
    "by a folder's number": "int(os.read(os.open('n.txt', 0, dir_fd=os.open(FOLDER, 0)), 9))",
    "by numpy": "int(__import__('numpy').fromfile(FILE, sep=' ')[0])",
    "by pandas": "int(__import__('pandas').read_csv(FILE).columns[0])",
    "from a temporary copy": "int(Path(shutil.copy(FILE, (t := TEMPORARY()).name)).read_text())",
    "from a copy": "int(Path(shutil.copy(FILE, tempfile.mkdtemp(dir=FOLDER + '/..'))).read_text())",
}
IMPORTS = "import glob, shutil, subprocess, tempfile\nfrom concurrent import futures\n"
IMPORTS += "spawn = __import__('multiprocessing').get_context('spawn')\n"
IMPORTS += "TEMPORARY = tempfile.TemporaryDirectory\n"


def overwrite(path, text):
    """With the same size and time, which must decide nothing."""
    before = path.stat()
    path.write_text(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("place", ["project/data", "elsewhere"])
@pytest.mark.parametrize("reader", READERS.values(), ids=READERS)
def test_a_file_is_followed_however_it_is_read(lab, tmp_path, reader, place):
    folder = tmp_path / place
    folder.mkdir(parents=True)
    (folder / "n.txt").write_text("3")
    lab.study("mine", reader, top=f"{IMPORTS}FOLDER = {str(folder)!r}\nFILE = FOLDER + '/n.txt'")
    assert lab.value() == 3
    lab.save("stray.csv", "")
    assert (lab.value(), lab.ran) == (3, set())
    overwrite(folder / "n.txt", "4")
    assert lab.value() == 4


SEEKERS = {
    "pattern": "len(glob.glob(BASE + '/*/n.txt'))",
    "deep pattern": "len(list(Path(BASE).rglob('n.txt')))",
    "walk": "sum('n.txt' in names for _, _, names in os.walk(BASE))",
    "pathlib's pattern": "len(list(Path(BASE).glob('*/n.txt')))",
    "a folder that it makes": "os.makedirs(BASE, exist_ok=True) or len(os.listdir(BASE))",
    "exists": "int(Path(BASE, 'south/n.txt').exists())",
    "access": "int(os.access(BASE + '/south/n.txt', os.R_OK))",
    "folder exists": "int(os.path.isdir(BASE + '/south'))",
}


@pytest.mark.parametrize("place", ["project/data", "elsewhere"])
@pytest.mark.parametrize("seeker", SEEKERS.values(), ids=SEEKERS)
def test_a_file_that_appears_or_vanishes_is_noticed(lab, tmp_path, seeker, place):
    base = tmp_path / place
    base.mkdir(parents=True)
    lab.study("mine", seeker, top=f"import glob\nBASE = {str(base)!r}")
    assert lab.value() == 0
    (base / "south").mkdir()
    (base / "south/n.txt").touch()
    assert lab.value() == 1
    shutil.rmtree(base / "south")
    assert lab.value() == 0


def test_a_file_that_could_not_be_opened_is_noticed(lab, tmp_path):
    attempt = f"try: x = open({str(tmp_path / 'late')!r}).read()\nexcept OSError: x = 'none'"
    lab.study("mine", "x", attempt)
    assert lab.value() == "none"
    (tmp_path / "late").write_text("here")
    assert lab.value() == "here"


LINKS = {
    "file": "open(BASE + '/latest.txt').read()",
    "folder": "open(BASE + '/latest/n.txt').read()",
    "resolved": "Path(BASE, 'latest.txt').resolve().read_text()",
    "above a link": "open(BASE + '/inner/../n.txt').read()",
    "its target's name": "Path(BASE, 'latest').resolve().name",
    "as an input": "(inputs.file(BASE + '/latest') / 'n.txt').read_text()",
}


@pytest.mark.parametrize("base", ["data", "../elsewhere"])
@pytest.mark.parametrize("reader", LINKS.values(), ids=LINKS)
def test_a_link_is_followed_to_its_new_target(lab, reader, base):
    for month in "may", "june":
        lab.save(f"{base}/{month}/n.txt", month)
        (lab.root / base / month / "inner").mkdir()
    lab.study("mine", reader, top=f"BASE = {base!r}")
    for month in "may", "june":
        for name, target in ("latest.txt", "n.txt"), ("latest", ""), ("inner", "inner"):
            (lab.root / base / name).unlink(missing_ok=True)
            (lab.root / base / name).symlink_to(f"{month}/{target}")
        assert (lab.value(), lab.value(), lab.ran) == (month, month, set())


def test_asking_whether_a_file_exists_is_not_reading_it(lab):
    lab.save("n.txt", "1")
    lab.study("mine", "[os.path.exists('n.txt'), Path('n.txt').is_file()]")
    lab.study("size", "os.path.getsize('n.txt')")
    lab.values("mine", "size")
    lab.save("n.txt", "22")
    assert (lab.values("mine", "size"), lab.ran) == ([[True, True], 2], {"size"})


DETAILS = {
    "an entry's size": "[entry.stat().st_size for entry in os.scandir('../far')]",
    "a time": "max(map(os.path.getmtime, Path('../far').iterdir()))",
    "a link": "Path('../far/n').is_symlink()",
    "the same file": "os.path.samefile('../far/n', '../other')",
}


@pytest.mark.parametrize("detail", DETAILS.values(), ids=DETAILS)
def test_what_a_study_asks_about_a_file_is_followed(lab, detail):
    lab.save("../far/n", "1")
    lab.save("../other", "1" * (1 + ("size" in detail)))
    os.utime(lab.root / "../other", (0, 0))
    lab.study("mine", detail)
    before = lab.value()
    assert (lab.value(), lab.ran) == (before, set())
    (lab.root / "../far/n").unlink()
    (lab.root / "../far/n").symlink_to("../other")
    assert lab.value() != before


def test_an_authors_file_among_the_outputs_is_followed(lab):
    lab.study("mine", "open('build/tables/own.csv').read()")
    for text in "12":
        lab.save("build/tables/own.csv", text)
        assert (lab.value(), lab.value(), lab.ran) == (text, text, set())


def test_gits_own_files_are_followed_like_any_other(lab):
    lab.save(".git/refs/tags/one", "")
    lab.study("mine", "len(os.listdir('.git/refs/tags'))")
    assert lab.value() == 1
    lab.save(".git/refs/tags/two", "")
    assert lab.value() == 2


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_a_database_outside_the_project_is_followed(lab, tmp_path, journal):
    path = tmp_path / "cases.db"
    query = f"sqlite3.connect('file:{path}?mode=ro', uri=True).execute('select sum(n) from t')"
    lab.study("mine", f"{query}.fetchone()[0]", top="import sqlite3")
    with closing(sqlite3.connect(path, isolation_level=None)) as writer:
        writer.executescript(f"pragma journal_mode={journal}; create table t as select 5 as n")
        assert (lab.value(), lab.value(), lab.ran) == (5, 5, set())
        writer.execute("insert into t values (7)")
        assert lab.value() == 12


def test_prose_and_litter_do_not_run_a_study_that_lists_the_project(lab):
    lab.study("mine", "len(os.listdir('.'))")
    lab.save("notes.md", "")
    lab.value()
    prose = ["templates/part.tex.j2", "templates/refs.bib", "notes.md"]
    for name in *prose, ".git/HEAD", ".DS_Store", "studies/.mine.py.swp", "essay.pdf":
        lab.save(name, "words")
    lab.value()
    assert lab.ran == set()


def test_a_variable_matters_only_to_the_studies_that_read_it(lab, set_variable):
    lab.study("mine", "os.getenv('REGION')")
    lab.study("every", "dict(os.environ).get('REGION')")
    lab.study("other", "1")
    names = "mine", "every", "other"
    assert lab.values(*names) == [None, None, 1]
    set_variable("REGION", "a secret")
    assert lab.values(*names) == ["a secret"] * 2 + [1]
    assert lab.ran == {"mine", "every"}
    set_variable("SHLVL", "9")
    lab.values(*names)
    assert lab.ran == set()


def test_the_time_zone_is_an_input(lab, set_variable):
    lab.study("mine", "time.localtime(0).tm_hour", top="import time")
    for zone, hour in ("UTC0", 0), ("XXX-9", 9):
        set_variable("TZ", zone)
        assert lab.value() == hour


def test_a_new_module_on_the_import_path_is_noticed(lab, tmp_path):
    (tmp_path / "lib").mkdir()
    attempt = "try: from extra import N\nexcept ImportError: N = 0"
    lab.study("mine", "N", attempt, f"sys.path.insert(0, {str(tmp_path / 'lib')!r})")
    assert lab.value() == 0
    (tmp_path / "lib/extra.py").write_text("N = 1")
    assert lab.value() == 1
    overwrite(tmp_path / "lib/extra.py", "N = 2")
    assert lab.value() == 2
    (tmp_path / "lib/extra").mkdir()
    (tmp_path / "lib/extra/__init__.py").write_text("N = 3")
    assert lab.value() == 3


def test_a_new_folder_on_the_import_path_is_noticed(lab, tmp_path, monkeypatch, set_variable):
    lab.study("mine", "N", "try: from extra import N\nexcept ImportError: N = 0")
    assert lab.value() == 0
    (tmp_path / "extra.py").write_text("N = 1")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    set_variable("PYTHONPATH", str(tmp_path))
    assert lab.value() == 1


def test_a_new_version_of_a_library_runs_everything(lab, monkeypatch):
    lab.study("mine", "1")
    lab.value()
    monkeypatch.setitem(cache.libraries(), "numpy", "99")
    lab.value()
    assert "mine (the version of numpy changed)" in lab.said


def test_a_file_saved_while_a_study_runs_is_read_again(lab, tmp_path):
    """A program changes the file and puts it back, as if from another window."""
    (data := tmp_path / "n.txt").write_text("1")
    meddle = f"""
        inputs.only()
        first = open({str(data)!r}).read()
        if not os.system('mkdir ../once 2>&-'): os.system('printf 2 > ../n.txt')
        second = open({str(data)!r}).read()
        if second != first: os.system('printf 1 > ../n.txt')
    """
    lab.study("mine", "first + second", meddle)
    time.sleep(0.03)
    assert [lab.value(), lab.value()] == ["12", "11"]


@pytest.mark.parametrize("path", ["out.csv", "build/mine/out.csv", "../out/out.csv"])
def test_what_a_study_writes_does_not_set_it_off_but_is_restored(lab, path):
    write = f"Path({path!r}).parent.mkdir(exist_ok=True); Path({path!r}).write_text('abc')"
    lab.study("mine", f"open({path!r}).read()", write)
    assert (lab.value(), lab.value(), lab.ran) == ("abc", "abc", set())
    (lab.root / path).unlink()
    lab.value()
    assert (lab.root / path).read_text() == "abc"


def test_a_folder_that_a_study_makes_afresh_does_not_set_it_off(lab):
    afresh = "shutil.rmtree('out', ignore_errors=True); os.makedirs('out/data')"
    write = "Path('out/data/now').write_text(str(time.time())) > 0"
    lab.study("mine", write, afresh, "import shutil, time")
    lab.value()
    lab.value(force=True)
    assert (lab.value(), lab.ran) == (True, set())


def test_a_file_that_a_study_keeps_for_itself_is_followed(lab):
    keep = "if not os.path.exists('../kept'): Path('../kept').write_text('made')"
    lab.study("mine", "open('../kept').read()", keep)
    assert (lab.value(), lab.value(), lab.ran) == ("made", "made", set())
    lab.save("../kept", "edited")
    assert lab.value() == "edited"


def test_two_studies_that_write_one_log_do_not_run_each_other(lab):
    for name in "one", "two":
        lab.study(name, "print(1, file=open('log', 'a'), flush=True)")
    lab.values("one", "two")
    lab.values("one", "two")
    assert lab.ran == set()


def test_a_study_reads_what_another_writes_in_the_same_build(lab):
    lab.save("made.txt", "old")
    lab.study("first", "open('made.txt').read()")
    lab.study("second", "Path('made.txt').write_text('new')")
    assert lab.values("first", "second", jobs=1) == ["new", 3]
    lab.values("first", "second")
    assert lab.ran == set()


def test_a_study_that_reads_results_json_sees_this_builds(lab):
    lab.study("all", "json.load(open('build/results.json'))['one']['x']", top="import json")
    for number in 1, 2:
        lab.study("one", number)
        assert lab.values("all", "one", jobs=1) == [number, number]
    lab.values("all", "one")
    assert lab.ran == set()


def test_force_runs_what_the_cache_cannot_see(lab):
    lab.study("mine", "str(time.time_ns())", top="import time")
    first = lab.value()
    assert lab.value() == first
    forced = lab.value(force=True)
    assert first < forced == lab.value()


def test_a_copy_of_a_project_follows_its_own_files(lab, tmp_path):
    lab.save("n.txt", "1")
    lab.study("mine", "inputs.file('n.txt').resolve().read_text()")
    lab.value()
    lab.root = shutil.copytree(lab.root, tmp_path / "copy")
    shutil.rmtree(tmp_path / "project")
    assert (lab.value(), lab.ran) == ("1", set())
    lab.save("n.txt", "2")
    assert lab.value() == "2"


def test_a_failure_keeps_the_studies_that_finished(lab):
    lab.study("good", "1")
    lab.study("mine", "inputs.result('good')['x'] / 0")
    assert "ZeroDivisionError" in lab.error()
    lab.study("mine", "inputs.result('good')['x']")
    assert (lab.value(), lab.ran) == (1, {"mine"})


def test_another_installation_of_epiessay_runs_everything(lab, monkeypatch):
    lab.study("mine", "1")
    lab.value()
    monkeypatch.setattr("report.engine.freshness.PACKAGE", lab.root / "another")
    lab.value()
    assert "mine (another installation)" in lab.said


def test_the_outputs_are_those_of_the_studies_as_they_now_are(lab):
    def outputs():
        paths = lab.root / "build/results.json", *lab.root.glob("build/tables/*")
        return {path.name: "".join(path.read_text().split()) for path in paths}

    code = "from report.study import *\ndef run(inputs): return Results({'x': 1}, tables={%s})"
    for name, cell in ("old", 1), ("new", 1), ("new", 2):
        lab.save("studies/mine.py", code % f"'{name}': [{{'n': {cell}}}]")
        lab.value()
        assert outputs() == {"results.json": '{"mine":{"x":1}}', f"{name}.csv": f"n{cell}"}
    lab.text("No study.")
    assert outputs() == {"results.json": "{}"}
