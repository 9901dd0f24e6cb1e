"""An instance, with the account of how it was read."""

from typing import Any, NamedTuple

import numpy as np

from ..common.one_way import plant_of
from ..common.problem import Problem
from ..common.rules.rule import row_text
from .account import Account, counted, some
from .own_json import today_json

INSPECTION_FORMAT = 1


class Inspection(NamedTuple):
    instance: Problem
    account: Account

    @property
    def guesses(self) -> tuple[str, ...]:
        """What the reader had to assume, each with the flag that settles it."""
        return self.instance.guesses

    @property
    def summary(self) -> str:
        """Flows are counted by pair, unless their directions matter."""
        plant, rules = plant_of(self.instance), self.instance.stated_rules
        ruled = f", {counted(len(rules), 'rule')}" if rules else ""
        if plant is None:
            what = "costs" if self.instance.objective == "betweenness" else "dissimilarities"
            objects = counted(self.instance.n, "object")
            return f"{objects}, {what} from {self.account.flows_from}{ruled}"
        flows = plant.flows
        count, total = int(np.count_nonzero(flows)) // 2, float(flows.sum()) / 2
        if self.instance is not plant:
            count = int(np.count_nonzero(plant.given_flows))
        lengths = self.account.lengths_from
        return (
            f"{counted(plant.n, 'facility', 'facilities')}, {counted(count, 'flow')} "
            f"totalling {total:.12g} from {self.account.flows_from}, "
            + (f"lengths from {lengths}" if lengths else "each of length 1")
            + ruled
        )

    def to_dict(self) -> dict[str, Any]:
        instance, account = self.instance, self.account
        plant = plant_of(instance)
        return {
            "format": INSPECTION_FORMAT,
            "instance": instance.name,
            "input_format": account.format,
            "read_as": self.summary,
            "n": len(instance.labels),
            "names": list(instance.labels),
            "lengths": plant and plant.lengths.tolist(),
            "total_flows": plant and plant.flows.sum(axis=1).tolist(),
            "clearance": instance.clearance,
            "fingerprint": instance.fingerprint,
            "rules": [list(rule.row(instance.names)) for rule in instance.stated_rules] or None,
            "used": [{"where": entry.where, "what": entry.what} for entry in account.used],
            "checked": [{"where": entry.where, "what": entry.what} for entry in account.checked],
            "passed_over": [entry._asdict() for entry in account.passed_over],
            "notes": list(instance.notes),
            "guesses": list(self.guesses),
            "objective": instance.objective,
            "backtracking": getattr(instance, "factor", None),
            "units": instance.units,
            "today": instance.today and today_json(instance),
        }

    def __str__(self) -> str:
        account = self.account
        lines = [("read", self.summary), ("format", account.format)]
        for title, entries in (
            ("used", account.used),
            ("checked", account.checked),
            ("passed over", account.passed_over),
        ):
            for where, what, numbers in entries:
                lines.append(
                    (title, f"{where}: {what}" + f" ({counted(numbers, 'number')})" * bool(numbers))
                )
        lines += [
            ("rule", row_text(rule.row(self.instance.names))) for rule in self.instance.stated_rules
        ]
        if units := self.instance.units:
            lines.append(("units", ", ".join(f"{of} in {unit}" for of, unit in units.items())))
        lines += self._today()
        if self.instance.max_moves is not None:
            lines.append(("limit", f"at most {counted(self.instance.max_moves, 'move')}"))
        lines += [
            ("warning" if note in account.warnings else "note", note)
            for note in self.instance.notes
            if not note.startswith("passed over")
        ]
        lines += [("guess", guess) for guess in self.guesses]
        return "\n".join(f"{title:<12} {text}" for title, text in lines)

    def _today(self) -> list[tuple[str, str]]:
        """The notes name the facilities that are new or go."""
        if (today := self.instance.today) is None:
            return []
        order, free = today.arrangement
        names = [self.instance.labels[f] for f in order if f not in today.new]
        sides = [
            *(f"before {name}" for name in names),
            *["at the right end"] * (len(today.new) + 1),
        ]
        stretches = zip(free, sides, strict=True)
        return [("today", some(names, 40))] + [
            ("free", f"{float(size):.12g} {side}") for size, side in stretches if size
        ]

    def __repr__(self) -> str:
        return str(self)
