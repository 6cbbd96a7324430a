"""The studies that sample, with their chapters: bad input, and samplers that fail."""

import re
import shutil

import numpy as np
import pytest

from benchmarks import _studies
from model import sampling
from report.base.cache import Cache
from report.document.material import Material
from report.document.rendering import Rendering
from report.document.templates import Templates
from report.editions.latex.writer import LatexWriter
from report.engine.worker.plain import plain
from report.epi import joint
from report.errors import UserError
from report.project.settings import Settings
from report.studies.core import outbreaks
from report.studies.interventions import europe, intervals, leave_out

STUDIES = {"outbreaks": outbreaks, "intervals": intervals, "europe": europe, "leave_out": leave_out}


@pytest.fixture
def root(tmp_path, checkout):
    for folder in ("data", "templates"):
        shutil.copytree(checkout / folder, tmp_path / folder)
    shutil.copy(checkout / "essay.toml", tmp_path)
    return tmp_path


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def inputs(root, name):
    return _studies.inputs(name, root)


def test_when_the_sampler_fails_the_build_warns_and_prints_no_interval(root, monkeypatch):
    def failing(_, start, **__):
        checks = sampling.Diagnostics("metropolis", trusted=False, min_ess=12, max_rhat=1.9)
        return sampling.Posterior(np.atleast_2d(start), checks)

    monkeypatch.setattr(sampling, "sample", failing)
    made = {name: study.run(inputs(root, name)) for name, study in STUDIES.items()}
    for name in ("intervals", "europe", "leave_out"):
        assert "R-hat 1.900), so no interval is printed" in made[name].warnings[0]
        assert "median" not in str(plain(made[name].values))

    settings = plain(Settings(root / "essay.toml").tables)
    values = {name: plain(results.values) for name, results in made.items()}
    material = Material(
        {**values, "settings": settings, "essay": {**settings["essay"], "date": None}}
    )
    contents = {"chapters": ["intervals", "europe"], "appendices": ["sampling"]}
    templates = Templates(root, Cache(root / "cache"), contents)
    page = Rendering(templates, "essay.tex.j2", material, LatexWriter())
    assert page.text.count("the sampler failed its checks") == 2
    assert len(re.findall(r"1\.900 & no", page.text)) == 4
    assert not any(page.claims.values())


def test_deaths_count_from_the_tenth_and_seeding_starts_thirty_days_before(root):
    for place in joint.members(inputs(root, "europe")):
        assert place.series.deaths[29] < 10 <= place.series.deaths[30]
        assert place.country.deaths.days[0] == 30
        assert str(place.series.date(place.country.days - 1)) == "2020-05-04"


def test_a_negative_day_is_left_out_of_the_joint_model(root):
    edit(root / "essay.toml", "end = 2020-05-04", "end = 2020-05-31")
    spain = next(p for p in joint.members(inputs(root, "europe")) if p.key == "spain")
    assert "2020-05-25" in [str(spain.series.date(day)) for day in spain.country.deaths.left_out]


@pytest.mark.parametrize(
    ("study", "file", "old", "new", "message"),
    [
        ("europe", "essay.toml", "end = 2020-05-04", "end = 2020-03-01", "Austria: Fewer than 10"),
        ("europe", "essay.toml", "end = 2020-05-04", "end = 2021-01-01", "stop on 2020-05-31"),
        ("europe", "essay.toml", "seeding = 6", "seeding = 60", "Make `lead` longer"),
        ("europe", "data/measures.csv", "2020-03-14", "14/3/20", r"csv:2: .*schools_closed"),
        ("europe", "data/measures.csv", "0.01096", "1.096", r"csv:3: .*fatality_rate"),
        ("europe", "data/measures.csv", "Belgium", "Austria", "each only once"),
        ("europe", "data/measures.csv", ",2020-03-16\n", "\n", "csv:2: There are 7 cells under 8"),
        ("europe", "data/measures.csv", "distancing", "lockdown", "csv:1: Begin with the headings"),
        ("europe", "data/measures.csv", "9006400", "9006", "Austria: More people died"),
        ("europe", "data/flaxman.csv", "0.76,0.59", "0.76,0.89", "csv:2: .*must lie between"),
        ("europe", "data/flaxman.csv", "3.99", "inf", "csv:2: .*initial_R"),
        ("leave_out", "essay.toml", '"Sweden"\neff', '"Swedn"\neff', "Choose from .*Sweden"),
        ("intervals", "essay.toml", "change = [2020-03-24", "change = [2020-06-01", "cannot show"),
    ],
)
def test_a_mistake_is_named(root, study, file, old, new, message):
    edit(root / file, old, new)
    with pytest.raises(UserError, match=message):
        STUDIES[study].run(inputs(root, study))
