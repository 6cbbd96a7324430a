"""What a template refers to, read from its syntax tree before any study has run."""

from collections.abc import Iterator, Mapping
from typing import Any

import msgspec
from jinja2 import nodes

from report.document.language.syntax import STUDY


class Usage(msgspec.Struct):
    """`outputs` are the figures and tables that it places, and `blocks` its own studies."""

    # Each is (name, code, its tag's line in the Jinja source, lines from the tag to the code).
    blocks: list[tuple[str, str, int, int]] = []
    names: set[str] = set()
    outputs: set[str] = set()
    includes: set[str] = set()
    # The template's own macros and variables, if it includes others, which then see them.
    shared_with_includes: set[str] = set()


def usage(tree: nodes.Template, contents: Mapping[str, Any]) -> Usage:
    """`contents` holds the lists that are known before any study runs, such as `chapters`."""
    found, assigned = Usage(), set[str]()
    for node in _reachable(tree, contents):
        match node:
            case nodes.Name():
                (found.names if node.ctx == "load" else assigned).add(node.name)
            case nodes.Macro():
                assigned.add(node.name)
            case nodes.Call(
                node=nodes.Name(name="figure" | "table"), args=[nodes.Const() as a, *_]
            ):
                # A table that is given its rows needs no study to make it.
                if not any(keyword.key == "rows" for keyword in node.kwargs):
                    found.outputs.add(str(a.value))
            case nodes.Call(node=nodes.Name(name=called)) if called == STUDY:
                name, code, lines_to_code = (each.as_const() for each in node.args[:3])
                found.blocks.append((name, code, node.lineno, lines_to_code))
            case nodes.Include() | nodes.Import() | nodes.FromImport() | nodes.Extends():
                if isinstance(node.template, nodes.Const):
                    found.includes.add(str(node.template.value))
                assigned |= _imported(node)
                if isinstance(node, nodes.Include):
                    # The same set, so that it gains the names that are assigned further on.
                    found.shared_with_includes = assigned
    found.names -= assigned
    return found


def _imported(node: nodes.Node) -> set[str]:
    if isinstance(node, nodes.FromImport):
        return {name if isinstance(name, str) else name[1] for name in node.names}
    return {node.target} if isinstance(node, nodes.Import) else set()


def _reachable(node: nodes.Node, contents: Mapping[str, Any]) -> Iterator[nodes.Node]:
    """Yield every node, except in the branches that an `if` on the `contents` rules out."""
    yield node
    children = list(node.iter_child_nodes())
    if isinstance(node, nodes.If):
        children = []
        for branch in (node, *node.elif_):
            holds = _decide(branch.test, contents)
            if holds is not False:
                children += [branch.test, *branch.body]
            if holds:
                break
        else:
            children += node.else_
    for child in children:
        yield from _reachable(child, contents)


def _decide(test: nodes.Node, contents: Mapping[str, Any]) -> bool | None:
    """The truth of a test such as `'growth' in chapters`, or None if it is not yet known."""
    match test:
        case nodes.Compare(
            expr=nodes.Const(value=item),
            ops=[nodes.Operand(op="in" | "notin" as operator, expr=nodes.Name(name=name))],
        ) if name in contents:
            return (item in contents[name]) == (operator == "in")
        case nodes.And() | nodes.Or():
            sides = {_decide(test.left, contents), _decide(test.right, contents)}
            decisive = isinstance(test, nodes.Or)
            if decisive in sides:
                return decisive
            return None if None in sides else not decisive
    return None
