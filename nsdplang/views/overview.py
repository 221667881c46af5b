"""A verified result, and the phrases and groupings that every view of it uses."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from nsdplang.design import Design, NetworkFunction, Result, relative_gap
from nsdplang.errors import DesignError
from nsdplang.spec import Slice, Spec
from nsdplang.spec.units import show_number
from nsdplang.verifier import Usage, certify
from nsdplang.verifier.claims import check_claims


@dataclass(frozen=True)
class Overview:
    """Made by `overview_of` alone, so that no view can show a design that the verifier has not passed."""

    spec: Spec
    result: Result
    design: Design
    usage: Usage

    @property
    def claimed(self) -> bool:
        """Whether the status and bound are hearsay: read from a file, or proved for another spec."""
        return self.design.spec is not self.spec and self.design.spec != self.spec

    @property
    def status(self) -> str:
        return "feasible" if self.claimed else self.result.status

    def verdict(self) -> str | None:
        """What the status rests on, or why it is not more."""
        if not self.claimed:
            return self.result.reason
        if self.result.status == "optimal":
            return "The design meets every rule. Its source says that it is optimal, which was not checked."
        return None

    @property
    def admitted(self) -> list[Slice]:
        return [item for item in self.spec.slices if item.name in self.design.slices]

    @property
    def gap(self) -> float | None:
        return relative_gap(float(self.usage.objective), self.result.bound)

    def latency(self, item: Slice) -> Fraction:
        """That of the slice's slowest demand."""
        return max(self.usage.latencies[item.name], default=Fraction(0))

    def distributed(self, item: Slice) -> tuple[str, ...]:
        return item.chain[: self.usage.splits[item.name]]

    def role(self, item: Slice, function: str) -> str:
        if function in item.uses:
            return "control"
        return "distributed" if function in self.distributed(item) else "central"

    def pools(self, nf: NetworkFunction) -> list[tuple[str, int, list[str]]]:
        """Each function type of an NF, with its instances and the slices that share them."""
        served = defaultdict(list)
        for name, function in nf.members:
            served[function].append(name)
        types = [name for name in self.spec.function if name in served or nf.instances.get(name)]
        return [(name, nf.instances.get(name, 0), served[name]) for name in types]

    def central(self, item: Slice) -> dict[str, list[str]]:
        """The slice's central functions by node, in the order of its chain and then its control functions."""
        hosts = defaultdict(list)
        for function in (*item.chain[self.usage.splits[item.name] :], *item.uses):
            hosts[self.design.slices[item.name].placement[function][0]].append(function)
        return hosts

    def link_name(self, index: int, arrow: str) -> str:
        arc, lane = self.spec.arcs[index], self.spec.lanes[index]
        parallel = (arc.source, arc.target, 1) in self.spec.arc_index
        return f"{arc.source} {arrow} {arc.target}" + (f" (lane {lane})" if parallel else "")

    def busiest_nodes(self) -> list[str]:
        load, use = self.usage.node_load, self.usage.node_use
        return sorted(filter(load.__getitem__, load), key=lambda name: (-load[name], -sum(use[name].values())))

    def busiest_arcs(self) -> list[int]:
        load, rate = self.usage.arc_load, self.usage.arc_use
        used = [index for index in range(len(rate)) if rate[index]]
        return sorted(used, key=lambda index: (-(load[index] or 0), -rate[index]))

    def resources(self, node: str) -> str:
        """What the node uses of what it has, such as "12/16 cpu, 8/64 ram"."""
        used = self.usage.node_use[node]
        return ", ".join(
            f"{show_number(used.get(resource, 0))}/{show_number(amount)} {resource}"
            for resource, amount in self.spec.node[node].resources.items()
            if amount
        )

    def terms(self) -> list[str]:
        """The objective's terms in words: instances and hops always, the others where they count."""
        usage, weights = self.usage, self.spec.objective
        sides = f"{usage.distributed_instances} distributed, {usage.central_instances} central"
        optional = [
            (usage.cost or weights.cost, f"cost {show_number(usage.cost)}"),
            (weights.max_link_load, f"peak link load {percent(usage.max_link_load)}"),
            (weights.active_nodes, counted(usage.active_nodes, "active node")),
            (self.spec.deployed, counted(usage.moves, "move")),
            (usage.rejected_value, f"value turned away {show_number(usage.rejected_value)}"),
        ]
        always = [f"{counted(usage.instances, 'instance')} ({sides})", counted(usage.hops, "hop")]
        return always + [text for wanted, text in optional if wanted]


def overview_of(spec: Spec, result: Result) -> Overview:
    """Raises DesignError unless the result holds a sound design and states its figures truly."""
    if result.design is None:
        raise DesignError(f"there is no design to show: the status is {result.status}")
    usage = certify(spec, result.design)
    for violation in check_claims(result, usage):
        raise DesignError(violation.message)
    return Overview(spec, result, result.design, usage)


def origins_of(item: Slice) -> list[str]:
    return list(dict.fromkeys(demand.origin for demand in item.demands))


def slices_in(nf: NetworkFunction) -> list[str]:
    return list(dict.fromkeys(name for name, _ in nf.members))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def few(names: Sequence[str], most: int) -> str:
    """The names, or the first of them and how many more there are."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"


def percent(share: Fraction) -> str:
    """Rounded so that only the empty reads 0% and only the full 100%."""
    if 0 < share < Fraction(1, 100):
        return "<1%"
    return f"{min(round(share * 100), 99) if share < 1 else floor(share * 100)}%"


def show_gap(gap: float) -> str:
    if 0 < gap < 1e-4:
        return "<0.01%"
    return f"{ceil(round(gap * 1e4, 6)) / 100:g}%"  # rounded up, so that it promises no more than is proved
