r"""`\BLOCK{claim …}`: a statement of what a sentence takes to be true."""

from collections.abc import Iterator, Mapping

from jinja2 import TemplateRuntimeError, Undefined, nodes
from jinja2.ext import Extension
from jinja2.parser import Parser

from report.document.language.jinja_filters import Selection
from report.document.text import reading

RECORD, FLAG, _TRUTH = "_record_claim", "_flag_claim", "_truth"


def why_false(values: dict[str, object]) -> str:
    shown = [
        f"{name} = {_brief(value)}"
        for name, value in values.items()
        if not isinstance(value, Undefined) and not callable(value)
    ]
    given = f", since {', '.join(shown)}" if shown else ""
    return f"This claim is false{given}. Rewrite the sentence and its claim to fit."


def truth(value: object, decides: bool) -> object:
    """Return a value in a claim, but raise if it would be true whatever the results were.

    `decides` is false for a value that only guards another, as `fit` does in `fit and fit.r > 1`.
    A count or a list may decide a claim: it claims that there are some.
    """
    match value:
        case Undefined():
            value._fail_with_undefined_error()
        case _ if callable(value):
            remedy = "a method or a macro that is never called. Add ()"
        case Iterator() | Selection() if decides or isinstance(value, Iterator):
            remedy = "a selection. Say how many it should hold, as in `| length > 0`"
        case list() | tuple() if any(isinstance(item, bool) for item in value):
            remedy = "a list of truth values. To claim them all, write `false not in` before it"
        case float() | str() | Mapping() if decides:
            remedy = f"{_brief(value)}. Compare it with something"
        case _:
            return value
    raise TemplateRuntimeError(f"A claim must be true or false, but this is {remedy}.")


FILTERS = {_TRUTH: truth}


class ClaimTag(Extension):
    """Compiles a claim to `if RECORD(values): FLAG()`, where `values` is None if it holds."""

    tags = {"claim"}  # noqa: RUF012

    def parse(self, parser: Parser) -> nodes.Node:
        line = next(parser.stream).lineno
        test = parser.parse_expression()
        if isinstance(test, nodes.Literal) and not isinstance(getattr(test, "value", None), bool):
            parser.fail("This claim could never fail. Write one test, with no quotes around it.")
        named = dict(_references(test))
        values = nodes.Dict([nodes.Pair(nodes.Const(name), node) for name, node in named.items()])
        outcome = nodes.CondExpr(_checked(test), nodes.Const(None), values)
        record = nodes.Call(nodes.Name(RECORD, "load"), [outcome], [], None, None)
        flag = nodes.Call(nodes.Name(FLAG, "load"), [], [], None, None)
        return nodes.If(record, [nodes.Output([flag])], [], []).set_lineno(line)


def _checked(test: nodes.Expr, decides: bool = True) -> nodes.Expr:
    """`test`, with each value that it takes as true or false passed through `truth`."""
    match test:
        case nodes.And():
            return nodes.And(_checked(test.left, False), _checked(test.right, decides))
        case nodes.Or():
            return nodes.Or(_checked(test.left, decides), _checked(test.right, decides))
        case nodes.Not():
            return nodes.Not(_checked(test.node, False))
    return nodes.Filter(test, _TRUTH, [nodes.Const(decides)], [], None, None)


def _references(node: nodes.Node) -> Iterator[tuple[str, nodes.Node]]:
    """The values that an expression names, such as `growth[first.key].rate`."""
    if isinstance(node, nodes.Name | nodes.Getattr | nodes.Getitem) and (name := _spelling(node)):
        yield name, node
    else:
        for child in node.iter_child_nodes():
            yield from _references(child)


def _spelling(node: nodes.Node) -> str | None:
    """The expression as a template writes it. None unless it is a name, constant or lookup."""
    match node:
        case nodes.Name():
            return node.name
        case nodes.Const():
            return repr(node.value)
        case nodes.Neg() if operand := _spelling(node.node):
            return f"-{operand}"
        case nodes.Getattr() if owner := _spelling(node.node):
            return f"{owner}.{node.attr}"
        case nodes.Getitem() if (owner := _spelling(node.node)) and (key := _spelling(node.arg)):
            return f"{owner}[{key}]"
    return None


def _brief(value: object) -> str:
    value = reading(value) if isinstance(value, str) else value
    text = f"{value:.6g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
