"""A verified result, and the groupings that every view of it uses."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import isfinite

from nsdplang.design import Design, NetworkFunction, Result, relative_gap
from nsdplang.errors import DesignError
from nsdplang.spec import Slice, Spec
from nsdplang.spec.units import show_number, show_rate
from nsdplang.verifier import Usage, certify
from nsdplang.verifier.claims import ModelResult, check_claims, has_own_costs
from nsdplang.views.regions import Regions


@dataclass(frozen=True)
class Overview:
    """Made by `overview_of` alone, so that no view can show a design that the verifier has not passed."""

    spec: Spec
    result: Result
    design: Design
    usage: Usage
    claimed: bool  # whether the status and bound are hearsay: read from a file, or proved for another spec
    repriced: bool  # whether they are those of a model with changed costs

    @property
    def status(self) -> str:
        return "feasible" if self.claimed else self.result.status

    @property
    def objective(self) -> float:
        return float(self.result.objective or 0) if self.repriced else float(self.usage.objective)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.result.bound)

    @property
    def is_replanned(self) -> bool:
        return bool(self.spec.deployed) or self.spec.deployed_instances is not None

    def verdict(self) -> list[str]:
        """What the status rests on, or why it is not more."""
        said = [] if self.claimed else (self.result.reason or "").splitlines()
        if self.claimed and self.result.status == "optimal":
            said.append("The design meets every rule. Its source says that it is optimal, which was not checked.")
        if self.repriced:
            own = show_number(self.usage.objective)
            said.append(f"The objective and bound are a changed model's. The spec's own costs give {own}.")
        return said

    @cached_property
    def admitted(self) -> list[Slice]:
        return [item for item in self.spec.slices if item.name in self.design.slices]

    @cached_property
    def numbers(self) -> Mapping[str, int]:
        return {item.name: number for number, item in enumerate(self.admitted)}

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.spec, self.design, self.usage)

    @cached_property
    def used_nodes(self) -> frozenset[str]:
        ends = [(arc.source, arc.target) for arc, rate in zip(self.spec.arcs, self.usage.arc_use, strict=True) if rate]
        ends += [(bought.node, bought.source, bought.target) for bought in self.design.purchases]  # type: ignore[misc]
        return frozenset(nf.node for nf in self.design.network_functions).union(*ends).intersection(self.spec.node)

    def latency(self, item: Slice) -> Fraction:
        """That of the slice's slowest demand."""
        return max(self.usage.latencies[item.name], default=Fraction(0))

    def split(self, item: Slice) -> str:
        """How many functions are distributed: "2", or "1-3" where its sites differ."""
        least = self.usage.splits[item.name]
        most = max(self.usage.site_splits[item.name].values(), default=least)
        return f"{least}-{most}" if most > least else str(least)

    def role(self, item: Slice, function: str, node: str) -> str:
        if function in item.uses:
            return "control"
        return "distributed" if self.spec.node[node].kind == "access" else "central"

    def places(self, item: Slice, *, at_sites: bool) -> dict[tuple[str, ...], list[str]]:
        """The slice's functions by the sites, or else the other nodes, that run them; in the order of the chain."""
        found = defaultdict(list)
        for function in (*item.chain, *item.uses):
            nodes = self.design.slices[item.name].placement[function]
            if some := {node for node in nodes if (self.spec.node[node].kind == "access") == at_sites}:
                found[tuple(sorted(some))].append(function)
        return found

    def pools(self, nf: NetworkFunction) -> list[tuple[str, int, list[str]]]:
        """Each function type of an NF, with its instances and the slices that share them."""
        served = defaultdict(list)
        for name, function in nf.members:
            served[function].append(name)
        types = [name for name in self.spec.function if name in served or nf.instances.get(name)]
        return [(name, nf.instances.get(name, 0), served[name]) for name in types]

    def link_name(self, index: int, arrow: str) -> str:
        arc, lane = self.spec.arcs[index], self.spec.lanes[index]
        parallel = (arc.source, arc.target, 1) in self.spec.arc_index
        return f"{arc.source} {arrow} {arc.target}" + (f" (lane {lane})" if parallel else "")

    def busiest_nodes(self) -> list[str]:
        load, use = self.usage.node_load, self.usage.node_use
        used = filter(load.__getitem__, load)
        return sorted(used, key=lambda name: (-float(load[name]), -sum(map(float, use[name].values()))))

    def busiest_links(self) -> list[int]:
        """The busier arc of each link in use, the fullest first."""
        pairs = zip(self.usage.arc_load, self.usage.arc_use, strict=True)
        order = [(-float(load or 0), -float(rate)) for load, rate in pairs]
        busier = (min(link.arcs, key=order.__getitem__) for link in self.spec.links)
        return sorted((arc for arc in busier if order[arc][1]), key=order.__getitem__)

    def resources(self, node: str) -> str:
        """What the node uses of what it has and buys, such as "12/16 cpu, 8/64 ram"."""
        used = self.usage.node_use[node]
        return ", ".join(
            f"{show_number(used.get(resource, 0))}/{show_number(amount)} {resource}"
            for resource, amount in self.usage.capacities[node].items()
            if amount
        )

    def traffic(self, arc: int) -> str:
        """What the arc carries of what it has and buys."""
        bandwidth = self.usage.bandwidths[arc]
        return show_rate(self.usage.arc_use[arc]) + ("" if bandwidth is None else f" of {show_rate(bandwidth)}")


def overview_of(spec: Spec, result: Result) -> Overview:
    """Raises DesignError unless the result holds a sound design and states its figures truly."""
    design = result.design
    if design is None:
        raise DesignError(f"there is no design to show: the status is {result.status}")
    usage = certify(spec, design)
    claimed = design.spec is not spec and design.spec != spec
    saved = isinstance(result, ModelResult)
    repriced = has_own_costs(result, usage) and (saved or not claimed)
    charged = usage
    if repriced and not saved and result.objective is not None and isfinite(result.objective):
        charged = replace(usage, objective=Fraction(result.objective))  # the bound must not pass this one
    for violation in check_claims(result, charged):
        raise DesignError(violation.message)
    return Overview(spec, result, design, usage, claimed, repriced)


def origins_of(item: Slice) -> list[str]:
    return list(dict.fromkeys(demand.origin for demand in item.demands))


def slices_in(nf: NetworkFunction) -> list[str]:
    return list(dict.fromkeys(name for name, _ in nf.members))
