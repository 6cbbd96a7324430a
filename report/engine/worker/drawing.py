"""Drawing a study's figures, and keeping a recipe from which they can be drawn again.

The recipe holds a pickle of each figure, and one of all the `Frames` with all that their `draw`
functions refer to. So a figure can take another size, and a page can have its sliders, without the
study being run again.
"""

import io
import pickle
import random
import sys
from collections.abc import Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import Any

import cloudpickle
import matplotlib as mpl
import msgspec
import numpy.random
from matplotlib.figure import Figure

from report.base.frames import FrameSet
from report.engine.records import Sizes
from report.engine.worker.pdf import to_pdf
from report.engine.worker.resizing import resized
from report.errors import UserError
from report.figures import Frames
from report.study import Inputs

# By name, each figure that has frames, with the PDF of the frame that print shows.
_Sliders = dict[str, tuple[Frames[Any], bytes]]
# The key of the sliders' pickle in a recipe. The other keys are the figures' names.
_SLIDERS = ""
_INPUTS: ContextVar[Inputs] = ContextVar("inputs")


def draw(
    given: Mapping[str, object], where: str
) -> tuple[dict[str, bytes], dict[str, FrameSet], bytes]:
    """The PDF of each figure, the slider of each that has frames, and the recipe."""
    # A second drawing of one figure would start from the layout that the first left.
    by_identity: dict[int, tuple[bytes, bytes]] = {}
    for name, figure in given.items():
        if id(figure) not in by_identity:
            still = figure.still() if isinstance(figure, Frames) else figure
            by_identity[id(figure)] = _pickled(still), _pdf(still, where, name)
    recipe = {name: by_identity[id(figure)][0] for name, figure in given.items()}
    pdfs = {name: by_identity[id(figure)][1] for name, figure in given.items()}
    sliders = {name: (each, pdfs[name]) for name, each in given.items() if isinstance(each, Frames)}
    recipe[_SLIDERS] = _pickled(sliders) if sliders else b""
    if not recipe[_SLIDERS]:
        # Frames that cannot be stored must be drawn now.
        return pdfs, _frame_sets(sliders, where), msgspec.msgpack.encode(recipe)
    frame_sets = {
        name: FrameSet(each.label, each.steps, each.position) for name, (each, _) in sliders.items()
    }
    return pdfs, frame_sets, msgspec.msgpack.encode(recipe)


def draw_frames(recipe: bytes, inputs: Inputs, where: str) -> dict[str, FrameSet]:
    return _frame_sets(_unpickled(msgspec.msgpack.decode(recipe)[_SLIDERS], inputs), where)


def draw_resized(recipe: bytes, sizes: Sizes, inputs: Inputs, where: str) -> dict[str, bytes]:
    """The PDFs at new sizes. A figure that cannot be redrawn is left out, and TeX scales it."""
    pickles = msgspec.msgpack.decode(recipe)
    pdfs = {}
    for name, width, height in sizes:
        with suppress(Exception):
            if pdf := resized(partial(_unpickled, pickles[name], inputs), width, height, where):
                pdfs[name] = pdf
    return pdfs


def _current_inputs() -> Inputs:
    """A pickle calls this in place of the `Inputs` of the process that made it."""
    return _INPUTS.get()


def _unpickled(content: bytes, inputs: Inputs) -> Any:
    _INPUTS.set(inputs)
    stored, style, python_random, numpy_random = pickle.loads(content)
    mpl.rcParams.update(style)
    random.setstate(python_random)
    numpy.random.set_state(numpy_random)  # noqa: NPY002
    return stored


def _pickled(stored: object) -> bytes:
    """Pickle an object with the style and random state. Empty if it cannot be pickled."""

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, Inputs):
                return _current_inputs, ()
            if not isinstance(value, type(msgspec.Struct)):
                return super().reducer_override(value)
            # cloudpickle would lose the fields of such a class, so it must be imported by name.
            if value.__module__ == "__main__":
                raise pickle.PicklingError(value)
            return NotImplemented

    # The author's functions are stored whole, with the present values of their global variables.
    if "studies" in sys.modules:
        cloudpickle.register_pickle_by_value(sys.modules["studies"])
    style = {name: value for name, value in mpl.rcParams.copy().items() if name != "backend"}
    stream = io.BytesIO()
    state = style, random.getstate(), numpy.random.get_state()  # noqa: NPY002
    with suppress(Exception):
        Pickler(stream).dump((stored, *state))
        return stream.getvalue()
    return b""


def _frame_sets(sliders: _Sliders, where: str) -> dict[str, FrameSet]:
    frame_sets = {}
    for name, (frames, still) in sliders.items():
        pdfs = [
            still if position == frames.position else _pdf(frames.draw(value), where, name)
            for position, value in enumerate(frames.values)
        ]
        frame_sets[name] = FrameSet(frames.label, frames.steps, frames.position, pdfs)
    return frame_sets


def _pdf(figure: object, where: str, name: str) -> bytes:
    where = f"{where}, figure {name}"
    if not isinstance(figure, Figure):
        problem = f"This is {type(figure).__name__}, not a Figure."
        raise UserError(where, problem, suggestion="For axes, give `axes.figure`.")
    try:
        return to_pdf(figure, where)
    except (ValueError, RuntimeError) as error:
        # Labels are read only now, when no line of the study is running to take the blame.
        raise UserError(where, f"matplotlib cannot draw it. Check its labels.\n{error}") from None
