"""The plan as one page that holds all it needs."""

import numpy as np

from ....common.figures import number
from ....common.instance import Instance
from ....common.result import Result
from ....common.rules.rule import Rule
from ..table import printable
from ..tables import lower_text
from ..templates import asset, template


def as_page(instance: Instance, result: Result) -> bytes:
    flows = instance.given_flows if result.backtracking else np.triu(instance.flows)
    i, j = np.nonzero(flows)
    turn = np.argsort(-flows[i, j], kind="stable")
    labels, rules = list(map(printable, instance.labels)), instance.rules
    data = {
        "names": labels,
        "lengths": instance.lengths.tolist(),
        "clearance": instance.clearance,
        "flows": [i[turn].tolist(), j[turn].tolist(), flows[i, j][turn].tolist()],
        "backtracking": result.backtracking and result.backtracking["factor"],
        "order": [f - 1 for f in result.order],
        "today": result.current and [f - 1 for f in result.current["order"]],
        "isOptimal": result.status == "optimal",
        # As text, since these whole numbers may be too long for a double.
        "sizes": list(map(str, rules.sizes)),
        "rules": [
            rule._asdict()
            | {"text": _in_words(rule, labels)}
            | ({"need": str(rules.need(rule))} if rule.kind == "apart" else {})
            for rule in rules
        ],
    }
    page = template("plan/plan.html").render(
        result=result, data=data, bound=lower_text(result), script=asset("plan/plan.js")
    )
    return str(page).encode()


def _in_words(rule: Rule, labels: list[str]) -> str:
    first, *others = (labels[f] for f in rule.facilities)
    value, last = number(rule.value or 0), (others or [""])[-1]
    room = "are not neighbours" if rule.value is None else f"have at least {value} between them"
    return {
        "first": f"{first} is at the left end",
        "last": f"{first} is at the right end",
        "place": f"{first} is in place {value}",
        "before": f"{first} is left of {last}",
        "directly-before": f"{first} is directly left of {last}",
        "together": f"{', '.join([first, *others[:-1]])} and {last} stand together",
        "apart": f"{first} and {last} {room}",
    }[rule.kind]
