"""What a design costs: the terms of its objective, and the bill of its purchases."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from nsdplang.spec import TERMS, Module
from nsdplang.spec.units import show_number, show_rate
from nsdplang.views.overview import Overview
from nsdplang.views.phrases import counted, percent, show_amount


class Term(NamedTuple):
    name: str
    amount: Fraction
    weight: Fraction
    limit: Fraction | None


class Entry(NamedTuple):
    """One module for one node, or for the link of one arc."""

    module: Module
    number: int
    node: str | None
    arc: int | None

    @property
    def total(self) -> Fraction:
        return self.module.price * self.number

    @property
    def goods(self) -> str:
        return f"{self.number} \N{MULTIPLICATION SIGN} {self.module.name}"

    @property
    def adds(self) -> str:
        if self.module.bandwidth is not None:
            return show_rate(self.module.bandwidth * self.number)
        return ", ".join(f"{show_number(more * self.number)} {name}" for name, more in self.module.resources.items())

    def place(self, view: Overview, arrow: str) -> str:
        return str(self.node) if self.arc is None else view.link_name(self.arc, arrow)


def terms_of(view: Overview) -> list[Term]:
    """Every term, and the value turned away. Their weighted sum is the spec's objective."""
    limits = {limit.term: limit.value for limit in view.spec.limits}
    terms = [
        Term(name, Fraction(getattr(view.usage, name)), getattr(view.spec.objective, name), limits.get(name))
        for name in TERMS
    ]
    return [*terms, Term("rejected_value", view.usage.rejected_value, Fraction(1), None)]


def terms_in_words(view: Overview) -> list[str]:
    """Instances and hops always, money wherever some is spent, and the others where they count."""
    usage = view.usage
    sides = f"{usage.distributed_instances:,} distributed, {usage.central_instances:,} central"
    words = {
        "instances": (True, f"{counted(usage.instances, 'instance')} ({sides})"),
        "hops": (True, counted(usage.hops, "hop")),
        "cost": (usage.cost, f"cost {show_amount(usage.cost)}"),
        "fixed_cost": (usage.fixed_cost, f"fixed cost {show_number(usage.fixed_cost)}"),
        "transport": (usage.transport, f"transport {show_amount(usage.transport)}"),
        "investment": (view.spec.modules, f"investment {show_number(usage.investment)}"),
        "max_link_load": (False, f"peak link load {percent(usage.max_link_load)}"),
        "active_nodes": (False, counted(usage.active_nodes, "active node")),
        "moves": (view.spec.deployed, counted(usage.moves, "move")),
    }
    terms, said = {term.name: term for term in terms_of(view)}, []
    for name, (wanted, text) in words.items():
        if (limit := terms[name].limit) is not None:
            said.append(f"{text} (limit {percent(limit) if name == 'max_link_load' else show_number(limit)})")
        elif wanted or terms[name].weight:
            said.append(text)
    return said + [f"value turned away {show_number(usage.rejected_value)}"] * bool(usage.rejected_value)


def bill_of(view: Overview) -> list[Entry]:
    """The dearest first. A link is named by its first arc, whichever the design named."""
    spec = view.spec
    counts: dict[tuple[str, str | None, int | None], int] = defaultdict(int)
    for bought in view.design.purchases:
        arc = None
        if bought.node is None:
            arc = spec.links[spec.link_of[spec.arc_index[str(bought.source), str(bought.target), bought.lane]]].arcs[0]
        counts[bought.module, bought.node, arc] += int(bought.count)
    entries = [Entry(spec.module[name], count, node, arc) for (name, node, arc), count in counts.items() if count]
    return sorted(entries, key=lambda entry: -entry.total)


def by_module(entries: list[Entry]) -> list[tuple[Entry, list[Entry]]]:
    """Each module's sum, the dearest first, with the entries that it is made of."""
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.module.name].append(entry)
    sums = [(Entry(own[0].module, sum(entry.number for entry in own), None, None), own) for own in groups.values()]
    return sorted(sums, key=lambda pair: -pair[0].total)
