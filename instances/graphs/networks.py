"""Graphs whose edges and vertices have named attributes: networkx's, and the files it reads."""

import ast
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.instance import check_size, flow_fault, is_flow
from ...common.names import key
from ..account import Account, quoted, some
from ..edges import Edges
from ..parsed import Parsed
from ..request import NO_COLUMN, Request
from ..sheets.columns import headings
from ..sheets.columns.header import is_flow_heading
from ..text import lines_of
from .words import real

Attributes = Mapping[Any, Any]

_EDGE_WITH_ATTRIBUTES = re.compile(r"([^\s,;]+)[\s,;]+([^\s,;]+)[\s,;]+(\{.*\})")


def is_graph(source: object) -> bool:
    return any(kind.__module__ == "networkx.classes.graph" for kind in type(source).__mro__)


def read_graphml(text: str, request: Request, account: Account) -> Parsed:
    if len(re.findall(r"<(?:\w+:)?graph[\s>]", text)) > 1:  # networkx would take the first.
        raise InputError("this GraphML file holds several graphs, or nested ones")
    _check_count(text, r"<(?:\w+:)?node[\s>]")
    return read_graph(_parsed(lambda nx: nx.parse_graphml(text), "GraphML"), request, account)


def read_gml(text: str, request: Request, account: Account) -> Parsed:
    _check_count(text, r"\bnode\s*\[")
    # networkx reads 1e-05 as the number 1 and a key e.
    text = re.sub(r"(?<=\s)([+-]?\d+)(?=[eE][+-]?\d+\s)", r"\1.0", text)
    return read_graph(_parsed(lambda nx: nx.parse_gml(text, label=None), "GML"), request, account)


def read_node_link(content: dict[str, Any], request: Request, account: Account) -> Parsed:
    edges = "links" if "links" in content else "edges"
    graph = _parsed(lambda nx: nx.node_link_graph(content, edges=edges), "node-link JSON")
    if len(graph) != len(content["nodes"]):
        raise InputError("an edge of this node-link JSON ends at none of its nodes")
    return read_graph(graph, request, account)


def has_edge_attributes(head: str) -> bool:
    lines = (line.strip() for line in head.splitlines())
    first = next((line for line in lines if line and line[0] not in "#%"), "")
    return len(first) < 1000 and _EDGE_WITH_ATTRIBUTES.fullmatch(first) is not None


def read_edge_attributes(text: str, request: Request, account: Account) -> Parsed:
    """As networkx writes an edge list: 1 2 {'weight': 3}."""
    edges, comments = [], []
    known: dict[str, Attributes] = {}
    nodes: dict[str, Attributes] = {}
    for number, line in enumerate(map(str.strip, lines_of(text)), 1):
        if line.startswith(("#", "%")):
            comments.append(number)
        elif line:
            match = _EDGE_WITH_ATTRIBUTES.fullmatch(line) if len(line) < 1000 else None
            if match is None:
                raise InputError(f"line {number}: expected two ends and {{attributes}}")
            if match[3] not in known:
                known[match[3]] = _attributes(match[3], number)
            edges.append((match[1], match[2], known[match[3]]))
            nodes |= {match[1]: {}, match[2]: {}}
            check_size(len(nodes))
    account.pass_over_comments(comments)
    return _read(nodes, edges, True, request, account)


def read_graph(graph: Any, request: Request, account: Account) -> Parsed:
    check_size(len(graph))
    of_nodes, of_edges = (graph.graph.get(f"{kind}_default", {}) for kind in ("node", "edge"))
    nodes = {node: of_nodes | own for node, own in graph.nodes(data=True)}
    edges = [(u, v, of_edges | own) for u, v, own in graph.edges(data=True)]
    return _read(nodes, edges, graph.is_directed(), request, account)


def _read(
    nodes: dict[Any, Attributes],
    edges: Sequence[tuple[Any, Any, Attributes]],
    is_directed: bool,
    request: Request,
    account: Account,
) -> Parsed:
    names = _names(nodes, request)
    order = list(nodes)
    if all(len(name) < 99 and name.isdecimal() for name in names.values()):
        order.sort(key=lambda node: int(names[node]))
    place = {node: at for at, node in enumerate(order)}
    ends = np.array([(place[u], place[v]) for u, v, _ in edges], int).reshape(-1, 2)
    listed = Edges(len(order), *(ends if is_directed else np.sort(ends, axis=1)).T)
    account.use("the graph", "its vertices and edges")

    flow, weights = _numbers([own for _, _, own in edges], "flow", request, account)
    for weight in (
        () if weights is None or request.takes_any_sign else weights[~is_flow(weights)][:1]
    ):
        raise InputError(f"{flow_fault(weight)}; --reading pattern takes each non-zero for an edge")
    account.flows_from = f"the edges' {quoted(flow)}" if flow else "edges without weights"
    length, lengths = _numbers([nodes[node] for node in order], "length", request, account)
    account.lengths_from = f"the vertices' {quoted(length)}" if length else ""
    parsed = listed.as_flows(weights, request, account)
    return parsed._replace(lengths=lengths, names=[names[node] for node in order])


def _names(nodes: dict[Any, Attributes], request: Request) -> dict[Any, str]:
    for attribute in (request.columns.get("name"), "name", "label", "Label"):
        names = {node: str(own.get(attribute, "")).strip() for node, own in nodes.items()}
        if all(names.values()) and len(set(map(key, names.values()))) == len(nodes):
            return names
    return {node: str(node) for node in nodes}


def _numbers(
    items: list[Attributes], role: str, request: Request, account: Account
) -> tuple[str, Any]:
    """The attribute that holds the flows or the lengths, and its values."""
    kind = "edges" if role == "flow" else "vertices"
    numeric: dict[Any, int] = {}
    for own in items:
        for name, value in own.items():
            numeric[name] = numeric.get(name, 0) + _is_number(value)
    chosen = _choose({str(name): count for name, count in numeric.items()}, role, request)
    for name, count in numeric.items():
        if str(name) != chosen and name not in ("name", "label", "id"):
            account.pass_over(f"the {kind}' {quoted(str(name))}", "an attribute", count)
    if chosen is None:
        return "", None
    values: list[Any] = [
        {str(name): value for name, value in own.items()}.get(chosen) for own in items
    ]
    if wrong := [value for value in values if not _is_number(value)]:
        cause = "is missing from" if wrong[0] is None else f"is {quoted(str(wrong[0]))} on"
        raise InputError(
            f"{quoted(chosen)} {cause} {len(wrong)} of the {kind}, and must be a number"
        )
    try:
        return chosen, np.array([real(v, 0) if isinstance(v, str) else float(v) for v in values])
    except OverflowError:
        raise InputError(f"a value of {quoted(chosen)} is too large") from None


def _choose(numeric: dict[str, int], role: str, request: Request) -> str | None:
    if stated := request.columns.get(role):
        if stated not in numeric and not (role == "flow" and stated == NO_COLUMN):
            if role == "length" and request.has_lengths:
                return None
            raise InputError(
                f"--columns {role}={stated}: the attributes are {some(numeric) or 'none'}"
            )
        return stated if stated in numeric else None
    if role == "length":
        # A drawing's width is no length, so only the word itself counts.
        fitting = [name for name in numeric if headings.length_rank(name) == 0]
        fitting *= not request.has_lengths
    else:
        fitting = [name for name in numeric if is_flow_heading(name)]
        others = [n for n in numeric if numeric[n] and not headings.means(n, headings.IDENTIFIER)]
        if not fitting and others and not request.takes_any_sign:
            raise InputError(
                f"the edges' {some(map(quoted, others))} may be no flow; say --columns "
                f"'flow={others[0]}', or flow={NO_COLUMN} to count each edge as one"
            )
    if len(fitting) > 1:
        raise InputError(
            f"{some(map(quoted, fitting))} could each be the {role}; "
            f"choose, as in --columns '{role}={fitting[0]}'"
        )
    return fitting[0] if fitting else None


def _is_number(value: Any) -> bool:
    if isinstance(value, str):
        return re.fullmatch(r"[+-]?\d{1,99}(\.\d*)?([eE][+-]?\d\d?)?", value, re.ASCII) is not None
    return isinstance(value, Real) and not isinstance(value, bool)


def _attributes(text: str, line: int) -> Attributes:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError, OverflowError):
        found = None
    if not isinstance(found, dict):
        raise InputError(f"line {line}: {quoted(text)} is no dictionary of attributes")
    return found


def _check_count(text: str, node: str) -> None:
    check_size(max(sum(1 for _ in re.finditer(node, text)), 1))


def _parsed(parse: Callable[[Any], Any], kind: str) -> Any:
    import networkx

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return parse(networkx)
    except MemoryError:
        raise
    except Exception as error:  # networkx raises whatever its parsers do.
        raise InputError(
            f"is not valid {kind}: {str(error).splitlines()[0] if str(error) else ''}"
        ) from None
