"""What a design changes of the one that is deployed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from nsdplang.deployment.inventory import instances_of, purchases_of
from nsdplang.design import Design
from nsdplang.spec import DeployedSlice, Spec
from nsdplang.verifier import Usage, measure
from nsdplang.verifier.positions import moves_of, read_positions

_Kind = Literal[
    "added", "dropped", "moved", "rerouted", "instances_added", "instances_removed", "modules_added", "modules_removed"
]
_Key = TypeVar("_Key", bound=tuple[str, ...])


@dataclass(frozen=True)
class Change:
    """One difference from the deployed design.

    For "moved", `before` and `after` are the function's central node, or None where it is distributed;
    for a spread function they are those of one `site`.
    For "rerouted", `flows` counts the slice's flows that have a path or backup that they did not have.
    The others belong to no one slice: `count` instances of `function` on `node`, or of `module` on `node` or `link`.
    """

    kind: _Kind
    slice: str | None
    function: str | None = None
    before: str | None = None
    after: str | None = None
    flows: int | None = None
    site: str | None = None
    node: str | None = None
    count: int | None = None
    module: str | None = None
    link: str | None = None  # such as "a <-> b"

    def __str__(self) -> str:
        if self.kind == "moved":
            before, after = (node or self.site or "its origins" for node in (self.before, self.after))
            served = "" if self.site is None else f" for {self.site}"
            return f"{self.function} of {self.slice}{served} moves from {before} to {after}"
        if self.kind == "rerouted":
            count = "1 flow" if self.flows == 1 else f"{self.flows} flows"
            return f"{self.slice} has {count} on a new path"
        if self.kind in ("added", "dropped"):
            return f"{self.slice} is {'new' if self.kind == 'added' else 'no longer admitted'}"
        if self.kind in ("instances_added", "instances_removed"):
            verb = "gains" if self.kind == "instances_added" else "loses"
            return f"{self.node} {verb} {self.count} instance{'s' * (self.count != 1)} of {self.function}"
        more = "more" if self.kind == "modules_added" else "fewer"
        return f"{self.node or f'the link {self.link}'} buys {self.count} {more} of {self.module}"


def changes(spec: Spec, design: Design) -> list[Change]:
    """How the design differs from the one that the spec was re-planned from: slices, instances, then purchases."""
    if spec.deployed_instances is None:
        return list(_slices(spec, design)) if spec.deployed else []
    found = list(_slices(spec, design))
    for (node, function), more in _growth(spec.deployed_instances, instances_of(design)):
        kind: _Kind = "instances_added" if more > 0 else "instances_removed"
        found.append(Change(kind, None, function, node=node, count=abs(more)))
    for (what, name, module), more in _growth(spec.deployed_purchases, purchases_of(spec, design)):
        change = Change("modules_added" if more > 0 else "modules_removed", None, count=abs(more), module=module)
        found.append(replace(change, node=name) if what == "node" else replace(change, link=name))
    return found


def _growth(before: Mapping[_Key, int], after: Mapping[_Key, int]) -> list[tuple[_Key, int]]:
    growth = ((key, after.get(key, 0) - before.get(key, 0)) for key in sorted(before.keys() | after.keys()))
    return [(key, more) for key, more in growth if more]


def _slices(spec: Spec, design: Design) -> Iterator[Change]:
    usage, positions = measure(spec, design), read_positions(spec, design, [])
    deployed = {item.name: item for item in spec.deployed}
    for name in spec.slice:
        if (name in deployed) != (name in positions):
            yield Change("dropped" if name in deployed else "added", name)
        elif name in deployed:
            for move in moves_of(deployed[name], positions[name]):
                before, after = (None if node == move.site else node for node in (move.before, move.after))
                yield Change("moved", name, move.function, before, after, site=move.site)
            if flows := _rerouted(deployed[name], usage):
                yield Change("rerouted", name, flows=flows)


def _rerouted(deployed: DeployedSlice, usage: Usage) -> int:
    old = {(route.demand, route.source, route.target): (route.arcs, route.backup) for route in deployed.routes}
    backups = usage.backups[deployed.name]
    return sum(
        not all(path in old.get(key, ()) for path in (arcs, backups.get(key)) if path)
        for key, arcs in usage.paths[deployed.name].items()
    )
