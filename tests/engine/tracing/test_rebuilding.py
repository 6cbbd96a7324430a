import shutil
import subprocess
import sys
import time

import pytest

EDITS = {
    "sentence": ("templates/chapters/one.tex.j2", r"draft \d+", "draft {}", set()),
    "setting": ("essay.toml", r"scale = \d+", "scale = {}", {"total"}),
    "data": ("data/numbers.txt", r"\d+", "{}", {"total"}),
    "code": ("studies/curve.py", r"x\*\*power( \+ \d+)?", "x**power + {}", {"curve"}),
}


@pytest.mark.parametrize(("name", "old", "new", "rerun"), EDITS.values(), ids=EDITS)
def test_an_edit_runs_exactly_the_studies_that_read_it(small, name, old, new, rerun):
    before = small.pdf
    small.edit(name, old, new.format(7))
    assert small.build() == rerun
    assert small.pdf != before
    assert not rerun or " changed)" in small.said


def test_new_file_times_and_comments_run_nothing(small):
    for path in small.root.rglob("*"):
        path.touch()
    small.edit("essay.toml", "scale = 2", "scale = 2  # twice")
    assert small.build() == set()
    assert "essay.pdf is up to date" in small.said


def test_a_prose_edit_loads_no_heavy_library(small):
    small.edit("templates/chapters/one.tex.j2", "says", "claims")
    small.environment["PYTHONPROFILEIMPORTTIME"] = "1"
    small.build()
    imported = {line.split("|")[-1].strip() for line in small.said.splitlines()}
    assert "jinja2" in imported
    assert imported.isdisjoint({"numpy", "matplotlib", "pandas", "scipy"})


def test_damaged_and_deleted_files_are_made_again(small):
    before = small.outputs
    for path in [small.root / "essay.pdf", *small.root.glob("build/**/*")]:
        if path.is_file():
            path.write_bytes(path.read_bytes().replace(b"e", b"f"))
    shutil.rmtree(small.root / "build/figures")
    small.build()
    # Damage cannot be told from an edit, so the table is set aside.
    (small.root / "build/tables/total-kept-1.csv").unlink()
    assert small.outputs == before


def test_killed_and_simultaneous_builds_harm_nothing(small):
    before = small.outputs
    shutil.rmtree(small.root / "build")
    # Killed while starting, while studies run, and while TeX runs.
    for sign in ("build/lock", "build/cache/*", "build/tex-*/essay.log"):
        with small.start("build") as build:
            while build.poll() is None and not any(small.root.glob(sign)):
                time.sleep(0.005)
            build.kill()
        assert small.pdf == before[(small.root / "essay.pdf").relative_to(small.root)]
    both = [small.start("build"), small.start("build")]
    said = [build.communicate()[1] for build in both]
    assert [build.returncode for build in both] == [0, 0], said
    assert small.outputs == before


def test_build_py_is_the_build_command(small, checkout):
    done = subprocess.run(
        [sys.executable, checkout / "build.py"], cwd=small.root, capture_output=True, text=True
    )
    assert "essay.pdf is up to date" in done.stderr


def test_the_installed_command_keeps_the_results_of_build_py(small, checkout):
    """An editable install puts the clone last on the import path, and build.py puts it first."""
    installed = f"import sys; sys.path.append({str(checkout)!r}); import report.cli as c; c.main()"
    command = [sys.executable, "-Pc", installed, "build"]
    done = subprocess.run(command, cwd=small.root, capture_output=True, text=True, check=True)
    assert "import path" not in done.stderr


def test_the_data_of_a_project_that_holds_epiessay_are_not_epiessays_files(small, checkout):
    for package in "model", "report":
        shutil.copytree(checkout / package, small.root / package)
    shutil.copy(checkout / "build.py", small.root)
    study = r"\BLOCK{study s}import report.sources; x = len(open('data/numbers.txt').read())"
    small.write(study + r"\BLOCK{endstudy}\VAR{s.x} Data: \VAR{provenance.data | join(' ')}.")
    subprocess.run([sys.executable, "build.py"], cwd=small.root, check=True)
    assert "Data: data/numbers.txt." in (small.root / "build/essay.tex").read_text()
