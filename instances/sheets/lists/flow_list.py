"""A list with a row for each flow, or a log with a row for each move."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....common.arrays import Ints
from ....common.errors import InputError
from ...account import counted, quoted, some
from ...edges import Edges
from ...parsed import Directions, Parsed, Stated
from ...request import Request
from ..cells.contents import NUMBER, WORD, name_key
from ..cells.grid import Grid, letters
from ..cells.numbers import Numbers
from ..charts.marks import closeness, is_mark
from ..columns import headings
from ..columns.header import find_column
from ..columns.headings import means, words
from ..columns.roles import FLOW, Columns, Fit, columns_flag
from ..table import Context, Read, in_sheet
from .facilities import facilities_of
from .rows import ListRows

Ends = tuple[int, int]
_AS_ONE = "each row counts as one"


class FlowList(NamedTuple):
    grid: Grid
    first_row: int  # 1 below a header, and otherwise 0.
    ends: Sequence[Ends]  # Several, where codes and names both stand there.

    def read(self, context: Context) -> Read:
        request, account, grid = context.request, context.account, self.grid
        header = grid.texts(0) if self.first_row else [""] * grid.width
        if ",".join(header) in (",,0", "level_0,level_1,0", "0,1,2", "0,1"):  # pandas had no names.
            header = [""] * grid.width
        body, ends = grid.part(slice(self.first_row, None)), self.ends[0]
        columns = Columns(body, header, request)
        naming = {column for pair in self.ends for column in pair}
        free = [c for c in range(grid.width) if c not in naming]
        if any(header) or "flow" in request.columns:
            flow = _flow_column(columns, free, context)
        else:
            flow = self._unheaded_flow(body, free)
        numbers = Numbers(body, body.codes[:, [] if flow is None else [flow]], request)
        rows = ListRows(grid, self.first_row, ends, flow, context)
        rows.sort_out(grid.codes[0] if self.first_row else None, numbers)
        kept = np.flatnonzero(rows.kept)
        if not len(kept):
            raise grid.fault(0, ends[0], "this list has no flows")
        names, edges = facilities_of(grid.cells, rows.sources[kept], rows.targets[kept])
        aliases = tuple(self._aliases(body, header, kept, edges))
        self._check_overflow(body, header, kept, flow)

        if "from" not in request.columns:
            self._judge_ends(columns, names, edges, context)

        directions: Directions = "named" if _says_which_way(header, ends, request) else "unnamed"
        if flow is not None:
            columns.refuse_mixed_units(flow, kept.tolist())
            scores, is_apart = closeness(
                body, kept[:, None], [flow], np.ones((len(kept), 1)), context
            )
            flows = numbers.flows(kept, flow) if scores is None else scores.ravel()
            numbers.doubt_mark(body.codes[kept, flow], account)
            parsed = edges.as_flows(flows, request, account)
            account.flows_from = columns.name(flow) + in_sheet(grid)
            account.state_unit("flow", headings.flow_unit(header[flow]))
            apart = () if scores is None else np.flatnonzero(is_apart)
            pairs = {tuple(sorted((edges.sources[at], edges.targets[at]))): at for at in apart}
            rules = [
                Stated(body.where(kept[at], flow), ("apart", int(a) + 1, int(b) + 1), True)
                for (a, b), at in pairs.items()
            ]
            parsed = parsed._replace(rules=tuple(rules))
            directions = directions if scores is None else "none"
        elif self._is_log(body, header, edges, request):
            parsed = Parsed(edges.added_up(), reading="directed")
            account.flows_from = f"{counted(len(kept), 'move')}{in_sheet(grid)}, one to a row"
        else:
            parsed = edges.as_graph(request, account)
            account.flows_from = f"edges without weights{in_sheet(grid)}"
        own = np.append(np.arange(self.first_row), kept + self.first_row)
        for column, what in ((ends[0], "from"), (ends[1], "to"), (flow, "the flows")):
            if column is not None:
                account.use(grid.claim(own, column), f"{columns.name(column)}: {what}")
        for column in sorted(set(range(grid.width)) - {*ends, flow}):
            if column in naming:
                account.check(grid.claim(own, column), "the same facilities by other names")
            elif grid.cells.are_counting(body.codes[kept, column]):
                account.check(grid.claim(own, column), "a running number")
            else:
                grid.pass_over(own, column, columns.name(column), account)
        return Read(parsed._replace(names=names, aliases=aliases, directions=directions))

    def _judge_ends(
        self, columns: Columns, names: list[str], edges: Edges, context: Context
    ) -> None:
        """Without a header, the first two columns are sure if their names make one network."""
        (source, target), body = self.ends[0], columns.body
        flag = columns_flag({"from": columns.address(source), "to": columns.address(target)})
        assumed = f"{columns.name(source)} and {columns.name(target)} were taken for a flow's ends"
        otherwise = "name them with --columns from=…,to=…, or for routings part=…,name=…"
        if any(columns.header):
            is_sure = are_listed_ends(columns.header, self.ends[0])
        else:
            is_sure = source == 0 and target == 1 and context.request.format != "edges"
            starts, is_wordy = set(edges.sources.tolist()), not all(map(str.isdecimal, names))
            is_two_sided = 1 < len(starts) < len(edges.sources) and starts.isdisjoint(edges.targets)
            mentions = np.bincount(np.append(edges.sources, edges.targets))
            is_apart = mentions[[edges.sources[0], edges.targets[0]]].max() == 1 < mentions.max()
            is_known = set(map(name_key, names)) <= context.known
            if is_sure and is_apart and is_wordy and not is_known and not context.request.cells:
                assumed, flag = f"row {body.rows[0]} was taken for a flow", "--input-format edges"
                otherwise, is_sure = f"it is a header (--cells {body.where(slice(1, None))})", False
            is_sure &= is_known or not (is_wordy and is_two_sided)
            is_sure |= context.request.format == "edges" and source == 0 and target == 1
        if not is_sure:
            context.account.guess(assumed, otherwise, flag)

    def _unheaded_flow(self, body: Grid, free: list[int]) -> int | None:
        filled = [c for c in free if (body.kinds[:, c] == NUMBER).any()]
        filled = filled or [c for c in free if 2 * np.count_nonzero(body.codes[:, c]) > body.height]
        if len(filled) > 1 and self.ends[0][0]:  # Past a running number before the ends.
            filled = [c for c in filled if not body.cells.are_counting(body.codes[:, c])]
        if len(filled) > 1:
            raise body.fault(
                int(np.argmax(body.codes[:, filled[1]] > 0)),
                filled[1],
                "this is more than two ends and a flow; choose with --columns from=A,to=B,flow=C",
            )
        if filled:
            lacking = (body.codes[:, filled[0]] == 0) & (body.kinds[:, self.ends[0][1]] > 0)
            for row in np.flatnonzero(lacking).tolist():
                if not body.text(row, 0).startswith(("#", "%")):
                    raise body.fault(
                        row, filled[0], "other rows give a flow, and this one does not"
                    )
        return filled[0] if filled else None

    def _check_overflow(self, body: Grid, header: list[str], kept: Ints, flow: int | None) -> None:
        """An unquoted 3,5 or 1,200 spills into the next column."""
        if flow is None or not self.first_row or flow + 1 == body.width or header[flow + 1]:
            return
        if body.columns[flow + 1] == body.columns[flow] + 1 and body.delimiter in (",", " "):
            for row in kept[body.kinds[kept, flow + 1] == NUMBER][:1]:
                cause = "this number has no heading; is it the rest of the flow before it?"
                raise body.fault(row, flow + 1, cause)

    def _aliases(self, body: Grid, header: list[str], kept: Ints, edges: Edges) -> list[list[str]]:
        aliases, own = [], np.append(edges.sources, edges.targets)
        for source, target in self.ends[1:]:
            names, other = facilities_of(
                body.cells, body.spread(source)[kept], body.spread(target)[kept]
            )
            theirs, place = np.append(other.sources, other.targets), np.zeros(edges.n, int)
            place[own] = theirs
            if other.n != edges.n or (place[own] != theirs).any():
                pairs = (f"{quoted(header[s])} and {quoted(header[t])}" for s, t in self.ends)
                raise InputError(
                    f"the columns {', or '.join(pairs)} could be the ends; choose, as in --columns "
                    f"from={letters(body.columns[source])},to={letters(body.columns[target])}"
                )
            aliases.append([names[at] for at in place])
        return aliases

    def _is_log(self, body: Grid, header: list[str], edges: Edges, request: Request) -> bool:
        """A log's rows add up, and a graph's edges count once. That matters where some repeat."""
        if request.reading != "auto" or "flow" in request.columns:
            return request.reading in ("auto", "directed")
        if request.backtracking is not None and _says_which_way(header, self.ends[0], request):
            return True
        source, listed = self.ends[0][0], len(edges.sources)
        if any(body.cells.are_moments(column) for column in body.codes.T):
            return True
        repeats = edges.distinct(directed=True) < listed
        is_worded = (body.kinds[:, source] == WORD).any()
        if means(header[source], headings.MOVE_ENDS):
            return bool(repeats or (is_worded and 2 * edges.distinct() > listed))
        if repeats and is_worded and body.delimiter != " ":
            raise InputError(
                "rows repeat and give no flow; for a log of moves, which add up, say "
                "--reading directed, and for a graph, whose edges count once, --reading pairs"
            )
        return False


def _says_which_way(header: Sequence[str], ends: Ends, request: Request) -> bool:
    """From and To do, and Machine A and Machine B do not."""
    starts = (rf"(?:.* )?{start}(?: .*)?" for start, _ in headings.ENDS[:2])
    return "from" in request.columns or means(header[ends[0]], *starts)


def _flow_column(columns: Columns, free: list[int], context: Context) -> int | None:
    """None if each row counts as one."""
    body, header, account = columns.body, columns.header, context.account
    if columns.is_stated(FLOW):
        return columns.choose(FLOW, (), account)
    cells, filled = body.cells, np.count_nonzero(body.codes, axis=0)
    numeric = [c for c in free if cells.are_figures(body.codes[:, c])]
    columns.demote_numberings(numeric)
    rated = [c for c in free if _holds_letters(body, c)]
    if len(rated) == 1 and (
        context.request.scores or not columns.ranked(FLOW, numeric, Fit.HINTED)
    ):
        return rated[0]
    fitting = [c for c in numeric if header[c] or 2 * filled[c] > body.height]
    # A column headed Flow is the flow even if it holds words, which are then an error.
    worded = [c for c in free if not numeric and not means(header[c], headings.ONE_THING)]
    ranked = columns.ranked(FLOW, fitting) or columns.ranked(FLOW, worded, Fit.HINTED)
    is_log = any(cells.are_moments(body.codes[:, c]) for c in free)
    if ranked:
        is_stray = is_log or (any(header) and not header[ranked[0]])
        if is_stray and columns.fit(FLOW, ranked[0]) >= Fit.UNKNOWN:
            raise columns.question(FLOW, ranked, _AS_ONE)
        return columns.choose(FLOW, ranked, account, without=_AS_ONE)
    left = [
        c
        for c in free
        if (c in numeric or 4 * np.count_nonzero(body.kinds[:, c] == NUMBER) > body.height)
        and header[c]
        and not means(header[c], headings.IDENTIFIER)
        and not cells.are_counting(body.codes[:, c])
    ]
    doubtful = [c for c in left if not (columns.is_numbering(c) or (is_log and c in numeric))]
    if doubtful := [c for c in doubtful if not means(header[c], headings.MOMENT)]:
        raise columns.question(FLOW, doubtful, _AS_ONE)
    if left:
        columns.guess(FLOW, None, left, account, _AS_ONE)
    return None


def _holds_letters(body: Grid, column: int) -> bool:
    """Those of a relationship chart."""
    texts = [body.cells.text(code) for code in np.unique(body.codes[:5000, column])[:40] if code]
    return all(map(is_mark, texts)) and len({text[0].upper() for text in texts} & set("AEIOU")) > 0


def find_ends(grid: Grid, row: int, request: Request) -> list[Ends]:
    """The pairs of columns that this row heads as from and to."""
    header = grid.texts(row)
    if "from" in request.columns or "to" in request.columns:
        return _stated_ends(grid, header, request)
    below = grid.codes[row + 1 : row + 21]
    columns = [
        column
        for column in np.flatnonzero(grid.kinds[row] == WORD).tolist()
        if not grid.cells.are_moments(below[:, column])
    ]
    for is_first, (start, end) in zip((True, *[False] * 9), headings.ENDS, strict=False):
        sources, targets = (_qualified(header, columns, meaning) for meaning in (start, end))
        sources, targets = (
            {c: rest for c, rest in own.items() if c not in other}
            for own, other in ((sources, targets), (targets, sources))
        )
        pairs = [(s, t) for s in sources for t in targets if sources[s] == targets[t]]
        if is_first and not pairs and len(sources) == len(targets) == 1:
            pairs = [(min(sources), min(targets))]
        pairs = [pair for pair in pairs if is_first or _overlap(grid, row, pair)]
        naming = rf"|id|no|nr|code|number|{headings.NAME}"
        pairs = [pair for pair in pairs if re.fullmatch(naming, sources[pair[0]])] or [
            pair for pair in pairs if not headings.describes(sources[pair[0]]) or len(pairs) == 1
        ]
        bare = [pair for pair in pairs if not sources[pair[0]]]
        coded = [pair for pair in pairs if sources[pair[0]] in ("id", "no", "nr", "code", "name")]
        if pairs:
            return sorted(bare + coded) if bare else pairs
    # Rows like "Line 1, Line 2" are flows: their names come again, or have a number beside them.
    is_header = not holds_figures(grid, row)
    twins = _twins(header, columns) if is_header and not row else []
    later = grid.codes[row + 1 : row + 5000]
    return [
        pair
        for pair in twins
        if not np.isin(grid.codes[row, pair], later[:, pair]).any()
        and not any(
            _are_kin(header[pair[0]], grid.cells.text(code)) for code in later[0, list(pair)]
        )
    ]


def are_listed_ends(header: Sequence[str], ends: Ends) -> bool:
    return all(means(header[end], headings.WHOLE_END) for end in ends)


def holds_figures(grid: Grid, row: int) -> bool:
    """As no header does, apart from the 0 that pandas puts above values without a name."""
    codes = grid.codes[row].tolist()
    return any(map(grid.cells.is_figure, codes[: -1 if grid.text(row, -1) == "0" else None]))


def _are_kin(first: str, second: str) -> bool:
    return first[:-1] == second[:-1]


def _twins(header: list[str], columns: list[int]) -> list[Ends]:
    """Such as "Machine A" and "Machine B", or "node1" and "node2". A third would make a route."""
    stems: dict[str, dict[str, int]] = {}
    for column in columns:
        if match := re.fullmatch(
            r"([^\W\d]{2,}(?: [^\W\d]+)??)(?: ?(\d)| ([a-z]))", words(header[column])
        ):
            stems.setdefault(match[1], {})[match[2] or match[3]] = column
    if any(means(text, headings.PART) for text in header):
        return []
    twins = [own for own in stems.values() if "".join(own) in ("12", "01", "ab", "ij", "uv")]
    return [(min(own.values()), max(own.values())) for own in twins][:1]


def _qualified(header: list[str], columns: list[int], meaning: str) -> dict[int, str]:
    """The columns whose heading has this word, each with the rest of its heading."""
    found = {}
    for column in columns:
        heading = words(header[column])
        match = re.fullmatch(rf"{meaning}((?: \w+){{0,2}})|(\w+ ){meaning}", heading)
        if match and not means(heading, headings.TOTAL):
            found[column] = (match[1] or match[2] or "").strip()
    return found


def _overlap(grid: Grid, row: int, pair: Ends) -> bool:
    first, second = (grid.cells.keys(grid.codes[row + 1 : row + 2000, c]) for c in pair)
    return bool(first & second) or grid.width <= 3


def _stated_ends(grid: Grid, header: list[str], request: Request) -> list[Ends]:
    if not ("from" in request.columns and "to" in request.columns):
        raise InputError("--columns needs both from and to, or neither")
    source, target = (find_column(grid, header, request.columns[role]) for role in ("from", "to"))
    if source is not None and source == target:
        raise InputError(f"--columns gives {some(map(quoted, header[source:][:1]))} for both ends")
    return [] if source is None or target is None else [(source, target)]
