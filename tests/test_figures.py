import io
from datetime import date

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from report import figures
from report.engine.worker.pdf import to_pdf
from report.engine.worker.ticks import ticks_kept
from report.errors import UserError


def bars(*names):
    figure = Figure()
    figure.add_subplot().bar(names, range(len(names)))
    return to_pdf(figure, "bars")


def test_names_that_computer_modern_would_misprint_get_another_font(pdf_text):
    assert b"STIX" not in bars("Peru")
    pdf = bars("Peru", "São_Tomé")
    assert b"STIX" in pdf
    assert "São_Tomé" in pdf_text(pdf)


def test_a_character_with_no_glyph_is_named():
    with pytest.raises(UserError, match=r"bars: The font has no 病 \(U\+75C5\)"):
        bars("病")


@pytest.mark.parametrize(
    "make", [lambda: figures.panels()[0], lambda: Figure().add_subplot().figure]
)
def test_tick_labels_from_a_formatter_are_printed_as_they_are(make, pdf_text):
    figure = make()
    [axes] = figure.axes
    axes.plot([0, 1, 2], [-0.2, 0.1, 0.2])
    axes.set_xticks([0, 1, 2])
    axes.xaxis.set_major_formatter(lambda x, _: ["<5", "5-64", ">64"][int(x)])
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.secondary_yaxis("right").yaxis.set_major_formatter("{x:.1f}|")
    figure.colorbar(axes.scatter([0, 1], [0, 0], c=[0, 1]), format="≤{x:.1f}")
    text = pdf_text(to_pdf(figure, "ages"))
    for label in "<5", ">64", "\N{MINUS SIGN}20%", "0.1|", "≤1.0":
        assert label in text


def test_a_font_that_the_author_chose_is_kept():
    figure = Figure()
    figure.text(0, 0, "São_Tomé", family="DejaVu Sans Mono")
    assert b"DejaVuSansMono" in to_pdf(figure, "name")


def test_frames_draw_only_what_is_asked_for():
    asked = []
    frames = figures.Frames(asked.append, np.arange(0, 0.5, 0.1), 0.3, "R")
    assert (frames.position, frames.steps, asked) == (3, ["0", "0.1", "0.2", "0.3", "0.4"], [])
    frames.still()
    assert asked == [0.3]


def test_the_chosen_frame_must_be_one_of_the_values():
    with pytest.raises(ValueError, match=r"2 March 2020, is not among the values \(1 March 2020"):
        figures.Frames(print, [date(2020, 3, 1)], date(2020, 3, 2), "Day")


def test_the_quick_way_to_a_pdf_gives_what_savefig_would():
    def drawn():
        figure, axes = figures.panels(1, 2)
        axes[0].plot([1, 2.5, 3], [1, 1e4, 1e8], label="Cases")
        axes[0].set(yscale="log", title="Growth")
        axes[1].imshow(np.eye(3))
        figures.legend(figure)
        return figure

    stream = io.BytesIO()
    drawn().savefig(stream, format="pdf", metadata={"CreationDate": None})
    assert to_pdf(drawn(), "growth") == stream.getvalue()


@pytest.mark.parametrize(
    ("values", "steps"),
    [
        ([1.125, 3.8812345, 12345.678], ["1.125", "3.88", "12,300"]),
        ([1 + 1 / 3000, 1 + 2 / 3000], ["1", "1.001"]),
    ],
)
def test_a_slider_rounds_a_computed_value_as_far_as_its_steps_stay_apart(values, steps):
    assert figures.Frames(print, values, values[0], "R").steps == steps


CROWDS = {
    "scatter": lambda axes, x, y: axes.scatter(x, y, s=1),
    "markers": lambda axes, x, y: axes.plot(x, y, ","),
    "line": lambda axes, x, y: axes.plot(np.arange(300_000), np.tile(y, 10)),
    "segments": lambda axes, x, y: axes.vlines(x, y, y + 0.01),
    "mesh": lambda axes, x, y: axes.pcolormesh(x.reshape(150, 200)),
    "inset": lambda axes, x, y: axes.inset_axes((0, 0, 1, 1)).scatter(x, y, s=1),
}


@pytest.mark.parametrize("crowd", CROWDS.values(), ids=CROWDS)
def test_a_crowd_of_points_becomes_a_bitmap_and_its_labels_stay_text(crowd, pdf_text):
    figure, [axes] = figures.panels(height=1, width=0.3)
    crowd(axes, *np.random.default_rng(0).random((2, 30_000)))
    axes.set_xlabel("Age")
    pdf = to_pdf(figure, "crowd")
    assert b"/Subtype /Image" in pdf
    assert "Age" in pdf_text(pdf)


def test_some_thousands_of_points_stay_sharp():
    figure, [axes] = figures.panels()
    axes.scatter(*np.random.default_rng(0).random((2, 15_000)), s=1)
    assert b"/Subtype /Image" not in to_pdf(figure, "few")


@pytest.mark.parametrize(
    ("kind", "x", "whole"),
    [
        ("plot", np.arange(21), True),
        ("plot", np.linspace(0, 20, 201), True),
        ("plot", np.arange(4), True),
        ("scatter", np.arange(4), True),
        ("bar", np.arange(3), True),
        ("plot", np.linspace(0, 3, 31), False),
        ("plot", np.arange(2), False),
    ],
)
def test_days_get_whole_number_ticks(kind, x, whole):
    figure, [axes] = figures.panels()
    getattr(axes, kind)(x, x)
    to_pdf(figure, "days")
    assert all(axes.get_xticks() % 1 == 0) == whole


def _shared(figure):
    for place, axes in enumerate(figure.subplots(2, 2, sharex=True, sharey="row").flat):
        axes.plot([0.5, 900], [1, 10 ** (3 * place)])
        axes.set(title="Cases", ylabel="A day")


def _twinned(figure):
    axes = figure.subplots()
    axes.plot([0.5, 2], [3, 4e7])
    axes.twinx().semilogy([0.5, 2], [1, 1e5])
    axes.secondary_xaxis("top", functions=(lambda x: 7 * x, lambda x: x / 7))


def _to_scale(figure):
    left, right = figure.subplots(1, 2)
    left.plot([0.5, 2], [3, 40])
    left.set_aspect(1, adjustable="datalim")
    left.spines["left"].set_position(("data", 1))
    figure.colorbar(right.imshow(np.eye(2), extent=(0, 1, 0, 1)), label="Share")


@pytest.mark.parametrize("draw", [_shared, _twinned, _to_scale])
@pytest.mark.parametrize("layout", ["constrained", "tight", None])
def test_reusing_ticks_changes_no_byte(draw, layout):
    quick, usual = Figure(layout=layout), Figure(layout=layout)
    streams = io.BytesIO(), io.BytesIO()
    draw(quick)
    draw(usual)
    with ticks_kept(quick):
        quick.savefig(streams[0], format="pdf", metadata={"CreationDate": None})
    usual.savefig(streams[1], format="pdf", metadata={"CreationDate": None})
    assert streams[0].getvalue() == streams[1].getvalue()
