"""MiKTeX is not run here. TeX Live's log is rewritten to name files as MiKTeX's source does."""

import re

import pytest

from report.editions.latex.log import miktex


@pytest.fixture(autouse=True)
def logs_from_miktex(monkeypatch):
    as_tex_live = miktex.as_tex_live

    def from_miktex(log, folder):
        def on_windows(found):
            path = found[0].removeprefix("./")
            if path.startswith((folder, "/")):
                path = f"C:/Program Files (x86)/{path.lstrip('./')}"
            return path.replace("/", "\\")

        log = re.sub(r'(?m)(?:^|(?<=[("]))\.{0,2}/[^\s():"]+', on_windows, log)
        return as_tex_live(f"This is pdfTeX (MiKTeX 24.1)\n{log}".replace("\n", "\r\n"), folder)

    monkeypatch.setattr(miktex, "as_tex_live", from_miktex)


@pytest.mark.parametrize("fault", [r"\oops", r"\ref{nowhere}", "A&E"])
@pytest.mark.parametrize("file", ["one.tex", "parts/a b.tex"])
def test_a_fault_is_traced_to_its_file(paper, fault, file):
    paper.save(file, f"Fine.\n{fault}\n")
    assert paper.refusal(f"\\input{{{file}}}").where == f"templates/{file}:2"
    paper.save(file, "Fine.\n")
    assert paper.refusal(f"\\input{{{file}}}\n{fault}").where == "templates/essay.tex.j2:4"


def test_an_error_inside_a_package_is_traced_to_where_it_is_loaded(paper):
    error = paper.refusal("Text.", "\n\\usepackage[nope]{geometry}\n")
    assert (error.where, "nope undefined" in error.message) == ("templates/essay.tex.j2:2", True)
