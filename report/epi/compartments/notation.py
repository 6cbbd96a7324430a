"""A model's expressions in LaTeX, as an author would write them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import NamedTuple

from model.compartments.language.distributions import FAMILIES
from model.compartments.language.expressions import Expression
from model.compartments.language.system import System

_LOWER = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi rho sigma tau upsilon phi varphi chi psi omega"
)
_GREEK = f"{_LOWER} Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
_SIGNS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq", "<": "<", ">": ">"}
_FAMILIES = {"lognormal": "LogNormal", "negative_binomial": "NegBin"}
# Precedence of each kind of term, from the loosest to the tightest.
CHOICE, SUM, SIGMA, PRODUCT, POWER, ATOM = range(6)


class Term(NamedTuple):
    latex: str
    binding: int = ATOM

    def within(self, binding: int) -> str:
        """The term's LaTeX, in brackets if its precedence is below `binding`."""
        return self.latex if self.binding >= binding else _bracketed(self.latex)


def symbol(name: str, index: str = "") -> str:
    """A name in LaTeX: `beta_0` is β₀, `R0` is R₀, a word is upright. `index` is a subscript."""
    base, *scripts = [part for part in name.split("_") if part] or ["?"]
    if numbered := re.fullmatch(r"(\D+)([0-9]+)", base):
        base, scripts = numbered[1], [numbered[2], *scripts]
    if len(base) > 1 and base not in _GREEK:
        base, scripts = " ".join([base, *scripts]), []
    script = ",".join(filter(None, [*map(word, scripts), index]))
    return f"{word(base)}_{{{script}}}" if script else word(base)


@dataclass(frozen=True)
class Notation:
    """Writes expressions as LaTeX. `indices` are the subscripts of vectors and matrices.

    If `day` is set, what varies is written as a function of it, and `new` and `delayed` as
    functions of `later`. `flat` output stays on one line, with no \\frac, so matplotlib can draw
    it.
    """

    system: System
    indices: tuple[str, ...] = ()
    day: str = ""
    later: str = ""
    flat: bool = False

    def letter(self, choices: str) -> str:
        """The first letter of `choices` that the model does not already use."""
        taken = {name.partition("_")[0] for name in self.system.names}
        taken |= {*self.indices, *self.day}
        return next((each for each in choices if each not in taken), choices[0])

    def by_group(self) -> "Notation":
        return replace(self, indices=(self.letter("iag"),)) if self.system.groups else self

    def name(self, name: str) -> str:
        graph, node = self.system.graph, self.system.names[name]
        if name == "t":
            return self.day or "t"
        rank = graph[node].rank
        written = symbol(name, "".join(self.indices[-rank:]) if rank else "")
        if not self.day or not graph[node].uses:
            return written
        return f"{written}({self.day if self.depends_on_today(name) else self.later})"

    def depends_on_today(self, name: str) -> bool:
        """Whether `name` depends on t or a compartment, other than through a delay."""
        graph, node = self.system.graph, self.system.names[name]
        return any(graph[each].op in ("t", "compartment") for each in graph.needed([node]))

    def distribution(self, call: Expression) -> str:
        wanted = FAMILIES[call.text].arguments
        given = call.arguments(*wanted, optional=tuple({"low", "high"} - set(wanted)))
        args = ", ".join(self(given.pop(name)).latex for name in wanted)
        name = _FAMILIES.get(call.text, call.text.capitalize())
        ends = {end: self(value).latex for end, value in given.items()}
        low, high = ends.get("low", r"-\infty"), ends.get("high", r"\infty")
        cut = rf"\text{{ on }}({low}, {high})" if ends else ""
        return rf"\mathrm{{{name}}}{_bracketed(args)}{cut}"

    def __call__(self, expression: Expression) -> Term:
        op, args = expression.op, expression.args
        if op == "number":
            return _number(expression.text)
        if op == "name":
            shifted = expression.text == "t" and " " in self.day
            return Term(self.name(expression.text), SUM if shifted else ATOM)
        if op in ("*", "/"):
            return self._product(expression)
        if op == "call":
            return self._call(expression)
        if op == "@":
            return self._matrix_product(*args)
        if op == "list":
            return self._list(expression)
        if op == "if":
            return self._choice(expression)
        if op in ("compare", "and", "or", "not"):
            return Term(rf"\mathbf{{1}}[{self._test(expression)}]")
        first, last = self(args[0]), self(args[-1])
        if op == "**":
            power = replace(self, flat=True)(args[1]).latex
            return Term(f"{{{first.within(ATOM)}}}^{{{power}}}", POWER)
        if op == "//":
            return Term(rf"\lfloor {first.within(PRODUCT)} / {last.within(POWER)} \rfloor")
        if op == "%":
            return Term(rf"{first.within(PRODUCT)}\ \mathrm{{mod}}\ {last.within(POWER)}", CHOICE)
        if op == "negative":
            return Term(f"-{first.within(SIGMA)}", SUM)
        return Term(f"{first.within(SUM)} {op} {last.within(SIGMA)}", SUM)

    def _product(self, expression: Expression) -> Term:
        """A product or quotient. a * b / c * d / e becomes two fractions side by side."""
        factors: list[tuple[str, Term]] = []
        while expression.op in ("*", "/"):
            factors.insert(0, (expression.op, self(expression.args[1])))
            expression = expression.args[0]
        minus = expression.op == "negative"
        above: list[Term] = [self(expression.args[0] if minus else expression)]
        parts: list[Term] = []
        for place, (sign, factor) in enumerate(factors, start=1):
            if sign == "*":
                above.append(factor)
                continue
            while not self.flat and len(above) > 1 and above[0].binding == CHOICE:
                parts.append(above.pop(0))
            top = _side_by_side(above or [parts.pop()])
            if self.flat:
                slashed = f"{top.within(PRODUCT)}/{factor.within(POWER)}"
                parts.append(Term(slashed, SUM if place < len(factors) else PRODUCT))
            else:
                parts.append(Term(rf"\frac{{{top.latex}}}{{{factor.latex}}}", PRODUCT))
            above = []
        whole = _side_by_side([*parts, *above])
        return Term(f"-{whole.within(SIGMA)}", SUM) if minus else whole

    def _call(self, call: Expression) -> Term:
        name, args = call.text, call.args
        if name == "new":
            ends = r" \to ".join(symbol(each.text, "".join(self.indices[-1:])) for each in args)
            return Term(rf"\mathrm{{new}}_{{{ends}}}({self.later or 't'})")
        if name == "delayed":
            return self._delayed(call)
        if name in self.system.declared.compartments and args[0].text == "0":
            return Term(f"{replace(self, day='').name(name)}(0)")
        if name == "sum":
            index = self.letter("jbhl")
            inner = replace(self, indices=(*self.indices, index)[-1:])(args[0])
            return Term(rf"\sum_{{{index}}} {inner.within(SIGMA)}", SIGMA)
        inside = ", ".join(self(arg).latex for arg in args)
        if name == "sqrt":
            return Term(rf"\sqrt{{{inside}}}", POWER)
        return Term(rf"\{name}{_bracketed(inside)}", POWER)

    def _delayed(self, call: Expression) -> Term:
        later = self.later or "t"
        if len(call.args) == 2:
            given = call.arguments("x", "days")
            day = f"{later} - {replace(self, flat=True)(given['days']).within(PRODUCT)}"
            return replace(self, day=day, later=day)(given["x"])
        given, lag = call.arguments("x", "mean", "cv"), self.letter("suvw")
        then = replace(self, day=f"{later} - {lag}", later=f"{later} - {lag}")(given["x"])
        mean, cv = (replace(self, flat=True)(given[each]).latex for each in ("mean", "cv"))
        weight = rf"{self.letter('gwf')}({lag};\, {mean}, {cv})"
        return Term(rf"\sum_{{{lag} \geq 1}} {weight}\, {then.within(SIGMA)}", SIGMA)

    def _matrix_product(self, left: Expression, right: Expression) -> Term:
        system, index = self.system, self.letter("jbhl")
        ranks = [system.graph[system.compile(x, "", matrix=True)].rank for x in (left, right)]
        before = (self.indices[-ranks[1] :][:1] if ranks[0] == 2 else ()) + (index,)
        after = (index,) + (self.indices[-1:] if ranks[1] == 2 else ())
        terms = [replace(self, indices=before)(left), replace(self, indices=after)(right)]
        return Term(rf"\sum_{{{index}}} {_side_by_side(terms).within(SIGMA)}", SIGMA)

    def _list(self, expression: Expression) -> Term:
        plain, rank = replace(self, indices=(), flat=True), 1 + (expression.args[0].op == "list")
        written = _bracketed(r",\ ".join(plain(item).latex for item in expression.args))
        return Term(f"{written}_{{{''.join(self.indices[-rank:])}}}" if self.indices else written)

    def _choice(self, expression: Expression) -> Term:
        plain, cases = replace(self, flat=True), []
        while expression.op == "if":
            test, chosen, expression = expression.args
            cases.append((plain(chosen).within(SUM), self._test(test)))
        last = plain(expression).within(SUM)
        if self.flat:
            each = (rf"{value}\ \mathrm{{if}}\ {test},\ \mathrm{{else}}\ " for value, test in cases)
            return Term("".join(each) + last, CHOICE)
        rows = "".join(rf"{value} & \text{{if }} {test} \\ " for value, test in cases)
        return Term(rf"\begin{{cases}}{rows}{last} & \text{{otherwise}}\end{{cases}}", CHOICE)

    def _test(self, test: Expression) -> str:
        plain = replace(self, flat=True)
        if test.op == "compare":
            first, *rest = (plain(x).within(CHOICE if x.op == "%" else SUM) for x in test.args)
            pairs = zip(test.labels, rest, strict=True)
            return first + "".join(f" {_SIGNS[sign]} {side}" for sign, side in pairs)
        if test.op not in ("and", "or", "not"):
            return rf"{plain(test).within(SUM)} \neq 0"
        parts = [
            _bracketed(self._test(x)) if x.op in ("and", "or") else self._test(x) for x in test.args
        ]
        link = rf"\mathrm{{{test.op}}}\ "
        return link + parts[0] if test.op == "not" else rf"\ {link}".join(parts)


def _side_by_side(factors: list[Term]) -> Term:
    if len(factors) == 1:
        return factors[0]
    written = ""
    for place, factor in enumerate(factors, start=1):
        latex = factor.within(SIGMA if place == len(factors) else PRODUCT)
        if written and (latex.lstrip("{")[0].isdigit() or re.match(r"\\frac\{\d", latex)):
            written += r" \times "
        elif written:
            spaced = (
                "mathrm" in written[-20:] or latex.startswith(r"\mathrm") or written[-1].isdigit()
            )
            written += r"\, " if spaced else " "
        written += latex
    return Term(written, SIGMA if factors[-1].binding == SIGMA else PRODUCT)


def _bracketed(latex: str) -> str:
    tall = re.search(r"\\frac|\\sum|\\begin", latex)
    return rf"\left({latex}\right)" if tall else f"({latex})"


def _number(text: str) -> Term:
    digits, _, power = text.lower().partition("e")
    digits = ("0" * digits.startswith(".") + digits).removesuffix(".0").rstrip(".")
    if digits.isdigit() and len(digits) > 4:
        digits = f"{int(digits):,}".replace(",", "{,}")
    if not power:
        return Term(digits)
    ten = f"10^{{{int(power)}}}"
    return Term(ten, POWER) if digits == "1" else Term(rf"{digits} \times {ten}", PRODUCT)


def word(text: str) -> str:
    if len(text) == 1 and not text.isascii():
        spelt = unicodedata.name(unicodedata.normalize("NFKC", text)[0], "").replace(
            "LAMDA", "LAMBDA"
        )
        letter = spelt.rpartition(" ")[2].lower()
        letter = letter.capitalize() if "CAPITAL" in spelt else letter
        text = letter if spelt.startswith("GREEK") and letter in _GREEK else text
    if text in _GREEK:
        return f"\\{text}"
    if not text.isascii():
        return rf"\text{{{text.replace('_', ' ')}}}"
    if len(text) == 1 or text.isdigit():
        return text
    return r"\mathrm{" + re.sub("[ _]", r"\\ ", text).replace("-", r"\text{-}") + "}"
