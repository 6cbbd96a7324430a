"""Other programs and compiled libraries read files where no trace can see it."""

import shutil
import time

import pandas as pd
import pytest

FIRST_BYTE = """
import ctypes
c = ctypes.CDLL('libc.so.6'); c.fopen.restype = ctypes.c_void_p
def first_byte(name): return chr(c.fgetc(ctypes.c_void_p(c.fopen(name, b'r'))))
"""
PROGRAMS = {
    "shell": "os.popen('cat ../n.txt').read()",
    "words": "subprocess.check_output(['cat', '../n.txt'], text=True)",
    "path": "subprocess.check_output([Path(shutil.which('cat')), '../n.txt'], text=True)",
    "system": "os.system('cat ../n.txt > build/out') or open('build/out').read()",
    "pool": "futures.ProcessPoolExecutor(1).submit(subprocess.getoutput, 'cat ../n.txt').result()",
}


@pytest.mark.parametrize("reader", PROGRAMS.values(), ids=PROGRAMS)
def test_a_study_that_runs_a_program_runs_every_time_and_says_why(lab, reader):
    lab.study("mine", reader, top="import shutil, subprocess\nfrom concurrent import futures")
    for text in "112":
        lab.save("../n.txt", text)
        assert (lab.value(), lab.ran) == (text, {"mine"})
        assert "note: mine: This study runs on every build, because it runs cat" in lab.said
        assert "inputs.only" in lab.said
    assert not lab.built.idle.at_rest


def test_it_runs_once_in_a_build_and_spares_those_that_take_the_same_result(lab):
    lab.study("base", "os.system('echo >> ../runs')")
    lab.study("mine", "inputs.result('base')['x']")
    lab.study("late", "1")
    lab.save("templates/part.j2", r"\VAR{late.x}")
    for _ in range(2):
        lab.text(r"\VAR{mine.x} \BLOCK{include 'part' ~ '.j2'}")
    assert lab.ran == {"base"}
    assert (lab.root.parent / "runs").read_text() == "\n\n"


def test_only_names_all_that_a_program_reads(lab):
    lab.study("base", "1")
    declare = "inputs.only('data/n.txt', '../far'); inputs.settings(dict); inputs.result('base')"
    lab.study("mine", "os.popen('cat data/n.txt ../far/*').read()", declare)
    lab.save("../far/a", "a")
    lab.save("data/n.txt", "1")
    assert lab.value() == "1a"
    for name, text, value, runs in [
        ("data/other.csv", "", "1a", False),
        ("data/n.txt", "2", "2a", True),
        ("../far/b", "b", "2ab", True),
        ("essay.toml", "[mine]\nn = 1", "2ab", True),
    ]:
        lab.save(name, text)
        assert (lab.value(), "mine" in lab.ran) == (value, runs)
        assert "note" not in lab.said
    lab.study("base", "2")
    assert (lab.value(), lab.ran) == ("2ab", {"base", "mine"})


@pytest.mark.parametrize("path", ["out.txt", "build/out.txt"])
def test_going_back_restores_a_file_that_a_program_left(lab, path):
    lab.study("mine", f"inputs.only('n.txt') or os.system('cp n.txt {path}')")
    for text in "121":
        lab.save("n.txt", text)
        time.sleep(0.02)
        assert (lab.value(), lab.value(), lab.ran) == (0, 0, set())
        assert (lab.root / path).read_text() == text


def test_only_refuses_a_path_that_is_not_there(lab):
    lab.save("data/n.txt", "1")
    lab.study("mine", "inputs.only('data/m.txt')")
    assert "mine.py:7: The data file 'data/m.txt' is missing" in lab.error()


def test_a_program_gets_the_users_own_import_path(lab):
    lab.save("data/a.py", "import b; print(b.v)")
    lab.save("data/b.py", "v = 41")
    lab.study("mine", "int(os.popen(f'{sys.executable} data/a.py').read())")
    assert lab.value() == 41


@pytest.mark.parametrize(
    ("reader", "writer"),
    [
        ("open('made.txt').read()", "os.system('printf new > made.txt')"),
        ("os.popen('cat made.txt').read()", "Path('made.txt').write_text('new')"),
    ],
)
def test_a_file_passed_through_a_program_is_read_in_the_same_build(lab, reader, writer):
    lab.save("made.txt", "old")
    lab.study("first", reader)
    lab.study("second", writer)
    assert lab.values("first", "second", jobs=1)[0] == "new"


def test_programs_that_leave_logs_in_the_project_run_once_each(lab):
    for name in "one", "two":
        lab.study(name, f"os.system('echo >> {name}.log')")
    lab.values("one", "two")
    assert [path.read_text() for path in lab.root.glob("*.log")] == ["\n", "\n"]


def test_a_compiled_library_may_have_read_any_data_file(lab):
    lab.study("mine", "first_byte(b'data/n.txt')", top=FIRST_BYTE)
    lab.study("other", "1")
    for text in "12":
        lab.save("data/n.txt", text)
        assert lab.values("mine", "other") == [text, 1]
    assert "mine (data/n.txt changed, and libc.so.6 may read it)." in lab.said
    for name in "notes.md", ".gitignore", "essay.toml", "studies/_unused.py":
        lab.save(name, "# Words")
    assert (lab.value(), lab.ran) == ("2", set())
    lab.save("data/new.txt", "")
    lab.value()
    assert "data/new.txt appeared or vanished" in lab.said


def test_a_data_file_that_changed_while_the_study_was_out_of_use_still_counts(lab):
    lab.study("mine", "first_byte(b'data/n.txt')", top=FIRST_BYTE)
    lab.study("other", "1")
    lab.save("data/n.txt", "1")
    lab.value()
    lab.save("data/n.txt", "2")
    assert (lab.value("other"), lab.value()) == (1, "2")


def test_only_spares_a_compiled_library_the_other_data_files(lab):
    lab.study("mine", "first_byte(b'n.txt')", "inputs.only('n.txt')", FIRST_BYTE)
    lab.save("n.txt", "1")
    lab.value()
    lab.save("other.txt", "")
    assert (lab.value(), lab.ran) == ("1", set())


def test_a_study_with_a_compiled_library_is_not_set_off_by_its_own_output(lab):
    lab.study("mine", "Path('out.csv').write_text(os.urandom(4).hex())", top=FIRST_BYTE)
    assert (lab.value(), lab.value(), lab.ran) == (8, 8, set())


def test_pyarrow_counts_as_one_only_if_the_study_itself_uses_it(lab):
    lab.study("mine", "pa.OSFile('n.txt').read().decode()", top="import pandas, pyarrow as pa")
    lab.study("other", "len(pandas.Series(['a']).str.upper())", top="import pandas")
    for text in "12":
        lab.save("n.txt", text)
        assert lab.values("mine", "other") == [text, 1]
    assert lab.ran == {"mine"}


def test_lxml_counts_as_one_only_if_the_study_itself_uses_it(lab):
    top = "import fontTools.subset"
    lab.study("mine", "etree.parse('n.xml').getroot().text", top=f"{top}; from lxml import etree")
    lab.study("other", "1", top=top)
    for text in "12":
        lab.save("n.xml", f"<n>{text}</n>")
        assert lab.values("mine", "other") == [text, 1]
    assert lab.ran == {"mine"}


def test_a_parquet_data_set_outside_the_project_is_followed(lab):
    lab.study("mine", "len(pandas.read_parquet('../far'))", top="import pandas")
    for parts in 1, 2:
        lab.save(f"../far/{parts}.parquet", pd.DataFrame({"n": [1]}).to_parquet())
        assert lab.value() == parts


@pytest.mark.skipif(not shutil.which("uname"), reason="It needs uname.")
def test_a_library_that_asks_about_the_machine_runs_no_program_of_the_studys(lab):
    ask = "platform.processor(); ctypes.util.find_library('c'); threadpoolctl.threadpool_info()"
    lab.study("mine", "1", ask, "import ctypes.util, numpy, platform, threadpoolctl")
    lab.value()
    lab.save("stray.csv", "")
    assert (lab.value(), lab.ran) == (1, set())
