"""Cairo's SVG at about a third of its size. It holds only shapes, since letters are outlines."""

import re

_PATH = re.compile(r"<path [^>]*>")
# Cairo opens a group for each letter or two of a label.
_ADJACENT_GROUPS = re.compile(r'(<g class="s\d+">)(?:<use [^>]*>)+(?:</g>\1(?:<use [^>]*>)+)+</g>')
_STEP = re.compile(r"([MLCZ])([^MLCZ]*)")
# Points are kept to a hundredth, which no screen can tell from the original.
_FINENESS = 100


def minified(svg: str) -> str:
    """Return a smaller SVG, with single quotes so that it can stand in an HTML attribute."""
    svg = _PATH.sub(lambda at: _path(at[0]), svg[svg.index("<svg") :])
    # Fewer decimals in colours and in the positions of letters, and shorter names for letters.
    svg = re.sub(r"(\.\d{3})\d+(?=%)", r"\1", svg)
    svg = re.sub(r' ([xy])="(-?\d+\.\d\d)\d+"', r' \1="\2"', svg)
    svg = re.sub(r'(?<=["#])glyph-?(?=\d)', "g", svg)
    # Each style is written once, as a class.
    classes: dict[str, int] = {}
    svg = re.sub(
        r' style="([^"]*)"',
        lambda at: f' class="s{classes.setdefault(at[1].strip(), len(classes))}"',
        svg,
    )
    rules = "".join(f".s{number}{{{style}}}" for style, number in classes.items())
    svg = re.sub(r">\s+<", "><", svg).replace(">", f"><style>{rules}</style>", 1)
    svg = _ADJACENT_GROUPS.sub(lambda at: at[0].replace(f"</g>{at[1]}", ""), svg)
    svg = svg.replace("<use xlink:href", "<use href")
    # Cairo ends a closed path with a move that goes nowhere.
    svg = svg.replace('zm0 0"', 'z"')
    return svg.replace('"', "'").strip()


def size(svg: str) -> tuple[float, float]:
    """The width and the height of a `minified` SVG."""
    width, height = re.findall(r"viewBox='([^']*)'", svg)[0].split()[2:]
    return float(width), float(height)


def _path(element: str) -> str:
    """Shorten a `path` element, unless it is scaled up so much that rounding would show."""
    outline = re.search(r' d="([MLCZ\d\s.-]*)"', element)
    matrix = re.search(r'transform="matrix\(([^)]*)\)', element)
    scales = [abs(float(number)) for number in matrix[1].split(",")[:4]] if matrix else [1]
    if not outline or max(scales) > 2:
        return element
    return element.replace(outline[0], f' d="{_relative(outline[1])}"')


def _relative(outline: str) -> str:
    """Rewrite path data as relative steps. Points are rounded first, so no error builds up."""
    here = start = [0, 0]
    written, previous = [], ""
    for letter, numbers in _STEP.findall(outline):
        points = [round(float(number) * _FINENESS) for number in numbers.split()]
        steps = " ".join(_short(point - here[n % 2]) for n, point in enumerate(points))
        written.append(
            f" {steps}" if letter == previous and letter in "LC" else letter.lower() + steps
        )
        here, previous = points[-2:] or start, letter
        start = here if letter == "M" else start
    return "".join(written).replace(" -", "-")


def _short(step: int) -> str:
    return re.sub(r"^(-?)0\.", r"\1.", f"{step / _FINENESS:.2f}".rstrip("0").rstrip(".")) or "0"
