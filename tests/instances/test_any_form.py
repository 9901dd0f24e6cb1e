"""Random instances in random forms: each comes back equal or is refused, never different."""

import csv
import random
from itertools import pairwise, zip_longest

import pytest

import srflp
from tests.instances.saving import content, delimited, ods, xls, xlsx

WORDS = [
    "Saw",
    "Lathe",
    "Säge",
    "Paint shop",
    "Kiln",
    "Total",
    "From store",
    "To dock",
    "Cut to length",
    "CNC-1",
    "CNC-2",
    "#1 Oven",
    "Receiving",
    "Shipping",
    "Wash",
    "Line A",
    "Line B",
    "Press 2",
    "Q.C.",
    "Mill",
    "Start",
    "End",
    "Weigh",
    "X-ray",
    "Assembly",
    "Drill",
]


def plant(rng):
    n = rng.randint(3, 8)
    pool = rng.choice([WORDS, WORDS, WORDS, list("ABCDEFGHLX"), list(map(str, range(1, n + 1)))])
    names, unit = rng.sample(pool, n), rng.choice([1, 1, 1, 0.25, 100])
    routes = [(names, unit * rng.randint(1, 40))]
    routes += [
        (rng.sample(names, rng.randint(2, n)), unit * rng.randint(1, 40))
        for _ in range(rng.randint(0, n))
    ]
    flows = {}
    for route, volume in routes:
        for pair in pairwise(route):
            flows[pair] = flows.get(pair, 0) + volume
    return {name: rng.randint(2, 30) / rng.choice([1, 2]) for name in names}, flows, routes


def chart(rng, lengths, flows, _):
    down, across, nothing = list(lengths), list(lengths), rng.choice([0, "", "-", "NA"])
    if rng.random() < 0.5:
        rng.shuffle(across)
    has_lengths = rng.random() < 0.4
    if not has_lengths and rng.random() < 0.5:
        down = [a for a in down if any(a == source for source, _ in flows)]
        across = [b for b in across if any(b == target for _, target in flows)]
    diagonal = rng.choice([nothing, "X"])
    rows = [[rng.choice(["", "From/To", "From", "Trips"]), *across]]
    rows += [
        [a, *(diagonal if a == b else flows.get((a, b), nothing) for b in across)] for a in down
    ]
    if rng.random() < 0.4:
        word = rng.choice(["Sum", "All", "Gesamtergebnis", "Yhteensä", "Total trips", ""])
        rows[0].append(word)
        for row in rows[1:]:
            row.append(total(row[1:]))
        if rng.random() < 0.7:
            rows.append([word, *map(total, list(zip(*rows[1:], strict=True))[1:])])
    if has_lengths:
        extras = {rng.choice(["Length", "Length (m)", "Länge"]): lengths}
        extras |= rng.choice([{}, {"Width": dict.fromkeys(down, 3)}, {"Notes": {down[0]: "old"}}])
        for heading, values in rng.sample(list(extras.items()), len(extras)):
            at = rng.choice([1, len(rows[0])])
            for number, row in enumerate(rows):
                row.insert(at, values.get(row[0], "") if number else heading)
    return rows, has_lengths


def total(cells):
    return sum(cell for cell in cells if not isinstance(cell, str))


def flow_list(rng, _, flows, __):
    ends = rng.choice([("From", "To"), ("source", "target"), ("Von", "Nach"), ("Ort 1", "Ort 2")])
    header = [*ends, rng.choice(["Flow", "Trips per day", "weight", "Kisten"])]
    rows, word = [], rng.choice(["Total", "Yhteensä"])
    has_subtotals = rng.random() < 0.25
    for source in dict.fromkeys(a for a, _ in flows):
        own = [[a, b, flow] for (a, b), flow in flows.items() if a == source]
        rows += own + [[f"{source} {word}", "", total(row[2] for row in own)]] * has_subtotals
    if rng.random() < 0.3:
        rows.append([f"Grand {word}", rng.choice(["", "-"]), sum(flows.values())])
    rows.insert(0, header)
    if rng.random() < 0.15:
        return rows[1:], False
    for heading in rng.sample(["Flow ID", "Distance (m)", "Comment", ""], rng.randint(0, 2)):
        at = rng.choice([0, len(header)]) if heading else 0
        for number, row in enumerate(rows):
            value = {"Distance (m)": rng.randint(1, 9), "Comment": "by hand"}.get(heading, number)
            row.insert(at, value if number else heading)
    return rows, False


def routings(rng, _, __, routes):
    form = rng.randrange(3)
    if form == 0:
        mark = rng.choice([" > ", "->", "-", ", ", "; ", " → ", " - "])
        rows = [[f"P{at}", v, mark.join(route)] for at, (route, v) in enumerate(routes)]
        return [["Part", "Volume", "Route"], *rows], False
    if form == 1:
        steps = [f"Op {at + 1}" for at in range(len(routes[0][0]))]
        rows = [[f"P{at}", v, *route] for at, (route, v) in enumerate(routes)]
        return [["Product", "Demand", *steps], *rows], False
    rows = [
        [f"P{at}", 10 * (step + 1), name, volume]
        for at, (route, volume) in enumerate(routes)
        for step, name in enumerate(route)
    ]
    return [["Part", "Step", "Machine", "Qty"], *rng.sample(rows, len(rows))], False


def saved(rng, lengths, flows, routes):
    """The file, a file of lengths if it needs one, and whether the two directions must add."""
    form = rng.choice([chart, chart, flow_list, flow_list, routings])
    rows, has_lengths = form(rng, lengths, flows, routes)
    table = [[rng.choice(["Machine", "Name", ""]), rng.choice(["Length", "Width (m)"])]]
    table += rng.sample(list(map(list, lengths.items())), len(lengths))
    table += [["Sum", sum(lengths.values())]] * (rng.random() < 0.2)
    place = "chart" if has_lengths else rng.choice(["below", "beside", "above", "sheet", "file"])
    if place in ("below", "above"):
        rows = [*rows, [], *table] if place == "below" else [*table, [], *rows]
    elif place == "beside":
        width = max(map(len, rows)) + 1
        pairs = zip_longest(rows, table, fillvalue=[])
        rows = [[*left, *[""] * (width - len(left)), *right] for left, right in pairs]
    rows = [["Flows in March"], []] * (rng.random() < 0.3) + rows
    rows += [[], ["Counted by the early shift"]] * (rng.random() < 0.3)
    if rng.random() < 0.2:
        rows = [["", *row] for row in rows]
    second = delimited(table) if place == "file" else None
    if place == "sheet" or rng.random() < 0.1:
        sheets = {"Flows": rows} | ({"Machines": table} if place == "sheet" else {})
        return rng.choice([xlsx, xls, ods])(**sheets), second, form is routings
    delimiter, decimal = rng.choice([(",", "."), (";", ","), ("\t", "."), ("\t", ",")])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    data = delimited(rows, delimiter, decimal, encoding, rng.random() < 0.1, quoting=quoting)
    return data, second, form is routings


def outcome(seed, write):
    rng = random.Random(seed)
    lengths, flows, routes = plant(rng)
    data, second, is_directed = saved(rng, lengths, flows, routes)
    matrix = [[flows.get((a, b), 0) for b in lengths] for a in lengths]
    reading = "directed" if is_directed else "auto"
    meant = srflp.Instance(list(lengths.values()), matrix, list(lengths), reading=reading)
    try:
        read = srflp.load(write(data), lengths=second and write(second, "lengths.csv"))
    except srflp.InputError as error:
        return f"refused: {error}"
    return "equal" if content(read) == content(meant) else "different"


@pytest.mark.parametrize("first", [0, 300])
def test_what_is_saved_comes_back_equal_or_is_refused(first, write):
    outcomes = {seed: outcome(seed, write) for seed in range(first, first + 300)}
    assert [seed for seed, seen in outcomes.items() if seen == "different"] == []
    assert sum(seen == "equal" for seen in outcomes.values()) > 270
