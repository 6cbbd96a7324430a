import pytest

from report.editions.pandoc.prepare.notation import plainer


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (r"\TextOrMath{$R_t$}{R_t} = 2", "R_t = 2"),
        (r"{\bf x} + y", r"{\mathbf{x}} + y"),
        (r"a_{\rm max} & \cal R", r"a_{\mathrm{max}} & \mathcal{R}"),
        (r"1 + {a_{1}\over{b}+c} + 2", r"1 + {\frac{a_{1}}{{b}+c}} + 2"),
        (r"\overline{x} \bigcup \item", r"\overline{x} \bigcup \item"),
        (r"\begin{array}{@{}*{2}{c}|l}a\end{array}", r"\begin{array}{ccl}a\end{array}"),
    ],
)
def test_a_formula_keeps_its_meaning(written, plain):
    assert plainer(written) == plain
