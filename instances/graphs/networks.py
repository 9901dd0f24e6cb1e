"""Graphs whose edges and vertices have named attributes: networkx's, and the files it reads."""

import ast
import math
import re
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...common.errors import InputError
from ...common.instance import check_size, flow_fault, is_flow, is_length, length_fault
from ...common.names import key
from ..account import Account, counted, quoted
from ..edges import Edges
from ..parsed import Parsed
from ..request import Request
from ..sheets.columns import headings
from ..sheets.columns.roles import FLOW, LENGTH, Candidates, Fit, Role, heads_lengths
from .words import PATTERN_HINT, numbered_lines, real

Attributes = Mapping[Any, Any]

_EDGE_WITH_ATTRIBUTES = re.compile(r"([^\s,;]+)[\s,;]+([^\s,;]+)[\s,;]+(\{.*\})")


def is_graph(source: object) -> bool:
    return any(kind.__module__ == "networkx.classes.graph" for kind in type(source).__mro__)


def read_graphml(text: str, request: Request, account: Account) -> Parsed:
    if len(re.findall(r"<(?:\w+:)?graph[\s>]", text)) > 1:  # networkx would take the first.
        raise InputError("it holds several GraphML graphs, or nested ones; save one flat graph")
    _check_count(text, r"<(?:\w+:)?node[\s>]")

    def parse(nx: Any) -> Any:
        graph = nx.parse_graphml(text, edge_key_type=lambda _: None)  # Even edges of one id stay.
        # networkx ignores the default of a key for all, which is what a key without `for` is.
        for own in ElementTree.fromstring(text).iterfind("{*}key") if "default>" in text else ():
            if own.get("for", "all") == "all" and (value := own.findtext("{*}default")):
                for kind in ("node_default", "edge_default"):
                    graph.graph[kind].setdefault(own.get("attr.name"), value)
        return graph

    return read_graph(_parsed(parse, "GraphML"), request, account)


def read_gml(text: str, request: Request, account: Account) -> Parsed:
    _check_count(text, r"\bnode\s*\[")
    # networkx reads 1e-05 as the number 1 and a key e, and takes repeated edges only if told.
    text = re.sub(r'("[^"\n]*")|(?<![\w.])\d+(?=[eE][+-]?\d)', lambda m: m[1] or m[0] + ".0", text)
    text = re.sub(r"(?m)^\s*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    return read_graph(_parsed(lambda nx: nx.parse_gml(text, label=None), "GML"), request, account)


def read_node_link(content: dict[str, Any], request: Request, account: Account) -> Parsed:
    """Not by networkx, which drops repeated links, and no longer reads its own older files."""
    listed = [own if isinstance(own, dict) else {"id": own} for own in content["nodes"]]
    check_size(len(listed))
    ids = [_id(own.get("id", own.get("name", at))) for at, own in enumerate(listed)]
    if len(nodes := dict(zip(ids, listed, strict=True))) < len(ids):
        if any("id" in own for own in listed):
            raise InputError(f"two nodes have the id {quoted(Counter(ids).most_common(1)[0][0])}")
        nodes = {str(at): own for at, own in enumerate(listed)}
    links = content.get("links", content.get("edges"))
    if not isinstance(links, list) or not all(isinstance(own, dict) for own in links):
        raise InputError('the links must be a list of objects like {"source": 1, "target": 2}')
    # D3 and networkx 1, whose "graph" is a list, give a link's ends by their places in the list.
    is_old = isinstance(content.get("graph"), list)
    by_place = is_old or not any(str(own.get("id")).isdecimal() for own in listed)
    places, is_directed = dict(enumerate(nodes)) if by_place else {}, bool(content.get("directed"))
    edges: list[tuple[str, str, Attributes]] = []
    seen: dict[tuple[str, str], Attributes] = {}
    for number, own in enumerate(links, 1):
        ends = own.pop("source", own.pop("from", None)), own.pop("target", own.pop("to", None))
        u, v = (places.get(end, str(end)) if type(end) is int else _id(end) for end in ends)
        for end in [end for end in (u, v) if end not in nodes]:
            raise InputError(f"link {number}: {quoted(end)} is no node's id; correct it, or add it")
        # In a simple undirected graph, a link's mirror image is the same link.
        if is_directed or content.get("multigraph", True) or seen.get((v, u)) != own:
            edges.append((u, v, own))
            seen[u, v] = own
    return _read(nodes, edges, is_directed, request, account)


def _id(node: Any) -> str:
    return str(tuple(node) if isinstance(node, list) else node)


def has_edge_attributes(head: str) -> bool:
    lines = (line.strip() for line in head.splitlines())
    first = next((line for line in lines if line and line[0] not in "#%"), "")
    return len(first) < 1000 and _EDGE_WITH_ATTRIBUTES.fullmatch(first) is not None


def read_edge_attributes(text: str, request: Request, account: Account) -> Parsed:
    """As networkx writes an edge list: 1 2 {'weight': 3}."""
    edges: list[tuple[str, str, Attributes]] = []
    nodes: dict[str, Attributes] = {}
    known: dict[str, Attributes] = {}
    for number, words in numbered_lines(text, "[#%]", account):
        line = " ".join(words)
        if not (match := len(line) < 1000 and _EDGE_WITH_ATTRIBUTES.fullmatch(line)):
            raise InputError(f"line {number}: expected two ends and {{attributes}}")
        if match[3] not in known:
            known[match[3]] = _attributes(match[3], number)
        edges.append((match[1], match[2], known[match[3]]))
        nodes |= {match[1]: {}, match[2]: {}}
        check_size(len(nodes))
    # The file does not say whether its graph was directed.
    return _read(nodes, edges, True, request, account)._replace(directions="unnamed")


def read_graph(graph: Any, request: Request, account: Account) -> Parsed:
    check_size(len(graph))
    of_nodes, of_edges = (graph.graph.get(f"{kind}_default", {}) for kind in ("node", "edge"))
    nodes = {node: of_nodes | own for node, own in graph.nodes(data=True)}
    edges = [(u, v, of_edges | own) for u, v, own in graph.edges(data=True)]
    return _read(nodes, edges, graph.is_directed(), request, account)


def _read(
    nodes: Mapping[Any, Attributes],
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

    of_edges = [((u, v), own) for u, v, own in edges]
    flow, weights = _numbers(of_edges, FLOW, request, account)
    length, lengths = _numbers([((v,), nodes[v]) for v in order], LENGTH, request, account)
    if weights is not None and (again := len(edges) - listed.distinct(directed=True)):
        account.warn(f"edges of one pair add up, and {counted(again, 'is', 'are')} listed again")
    account.flows_from = f"the edges' {quoted(flow)}" if flow else "edges without weights"
    account.lengths_from = f"the vertices' {quoted(length)}" if length else ""
    if is_directed and request.backtracking is not None and request.reading == "auto":
        parsed = listed.as_flows(weights, replace(request, reading="directed"), account)
        parsed = parsed._replace(reading="directed")
    else:
        parsed = listed.as_flows(weights, request, account)
    parsed = parsed._replace(directions="named" if is_directed else "none")
    return parsed._replace(lengths=lengths, names=[names[node] for node in order])


def _names(nodes: Mapping[Any, Attributes], request: Request) -> dict[Any, str]:
    for attribute in (request.columns.get("name"), "name", "label", "Label"):
        names = {node: str(own.get(attribute, "")).strip() for node, own in nodes.items()}
        if all(names.values()) and len(set(map(key, names.values()))) == len(nodes):
            return names
    return {node: str(node) for node in nodes}


def _numbers(
    items: list[tuple[tuple[Any, ...], Attributes]], role: Role, request: Request, account: Account
) -> tuple[str, Any]:
    """The attribute that holds the flows or the lengths, and its values."""
    kind = "edges" if role is FLOW else "vertices"
    numeric: Counter[str] = Counter()
    for _, own in items:
        for name, value in own.items():
            numeric[str(name)] += not math.isnan(_number(value))
    attributes = Candidates(list(numeric), request, f"among the {kind}' attributes, ")
    filled = [at for at, count in enumerate(numeric.values()) if count]
    found = (_flow if role is FLOW else _length)(attributes, filled, request, account)
    chosen = "" if found is None else attributes.header[found]
    for name in [name for name in numeric if name not in (chosen, "name", "label", "id", "key")]:
        account.pass_over(f"the {kind}' {quoted(name)}", "an attribute", numeric[name])
    if not chosen:
        return "", None
    given = [{str(name): value for name, value in own.items()}.get(chosen) for _, own in items]
    values = np.array([_number(value) for value in given])
    signed = np.abs(np.sign(values)) if role is FLOW and request.takes_any_sign else values
    is_fine, fault = (is_flow, flow_fault) if role is FLOW else (is_length, length_fault)
    for at in np.flatnonzero(~is_fine(signed))[:1]:
        cause = f"{quoted(chosen)} is {quoted(str(given[at]))}, and must be a number"
        if given[at] is None:
            cause = f"{quoted(chosen)} is missing from {given.count(None)} of the {kind}; add it"
        elif not np.isnan(values[at]):
            cause = fault(values[at]) + PATTERN_HINT * bool(role is FLOW and values[at] < 0)
        raise InputError(f"at {' – '.join(quoted(str(end)) for end in items[at][0])}: {cause}")
    return chosen, values


def _flow(own: Candidates, numeric: list[int], request: Request, account: Account) -> int | None:
    named, without = own.ranked(FLOW, range(len(own.header)), Fit.HINTED), "each edge counts as one"
    if named or own.is_stated(FLOW):
        return own.choose(FLOW, sorted({*named, *numeric}), account, without=without)
    others = [at for at in numeric if not headings.means(own.header[at], headings.IDENTIFIER)]
    if others and not request.takes_any_sign:
        raise own.question(FLOW, own.ranked(FLOW, others, Fit.OTHER), without)
    return None


def _length(own: Candidates, numeric: list[int], request: Request, account: Account) -> int | None:
    if request.has_lengths:
        return own.stated(LENGTH)
    if (named := own.ranked(LENGTH, range(len(own.header)), Fit.PLAIN)) or own.is_stated(LENGTH):
        return own.choose(LENGTH, named, account)
    # A drawing's width or size, which comes with a position, is no length.
    worst = Fit.HINTED if {"x", "pos", "graphics"} & {*own.header} else Fit.UNLIKELY
    if near := own.ranked(LENGTH, [at for at in numeric if heads_lengths(own.header[at])], worst):
        own.guess(LENGTH, None, near, account, "each is 1")
    return None


def _number(value: Any) -> float:
    """NaN if it is none."""
    with suppress(InputError, OverflowError):
        if isinstance(value, str | Real) and not isinstance(value, bool):
            return real(value.strip(), 0) if isinstance(value, str) else float(value)
    return math.nan


def _attributes(text: str, line: int) -> Attributes:
    try:
        with warnings.catch_warnings(action="ignore"):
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
        with warnings.catch_warnings(action="ignore"):
            return parse(networkx)
    except MemoryError:
        raise
    except Exception as error:  # networkx raises whatever its parsers do.
        cause = str(error).partition("\n")[0]
        raise InputError(f"is not valid {kind}: {cause}; correct it, or export it again") from None
