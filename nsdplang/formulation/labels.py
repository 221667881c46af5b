"""The coordinates of columns and rows, in the spec's words."""

import numpy as np
from numpy.typing import ArrayLike

from nsdplang.formulation.flows import Flows
from nsdplang.formulation.members import ALL_SITES, Members
from nsdplang.formulation.network import Network
from nsdplang.sparse.model import Axis, Label
from nsdplang.spec import TERMS, Spec


class Table:
    """Labels of one kind. Called with indices, it gives the axis of a block."""

    def __init__(self, fields: str, labels: list[Label]) -> None:
        self._fields = tuple(fields.split())
        self._labels = labels

    def __call__(self, codes: ArrayLike) -> Axis:
        return Axis(self._fields, self._labels, np.asarray(codes, np.int64).ravel())


class Numbers:
    """Labels that count from 0, as far as they are used."""

    def __init__(self, field: str) -> None:
        self._field = field
        self._labels: list[Label] = []

    def __call__(self, codes: ArrayLike) -> Axis:
        numbers = np.asarray(codes, np.int64).ravel()
        self._labels += [(number,) for number in range(len(self._labels), numbers.max(initial=-1) + 1)]
        return Axis((self._field,), self._labels, numbers)


class Labels:
    def __init__(self, spec: Spec, network: Network, members: Members, flows: Flows) -> None:
        nodes: list[Label] = [(node.name,) for node in spec.nodes]
        arcs = zip(spec.arcs, spec.lanes, strict=True)
        self.node = Table("node", nodes)
        self.arc = Table(
            "source target lane",
            [(a.source, a.target, lane) if lane else (a.source, a.target) for a, lane in arcs],
        )
        self.resource = Table("resource", [(name,) for name in spec.resources])
        self.function = Table("function", [(function.name,) for function in spec.functions])
        self.slice = Table("slice", [(item.name,) for item in spec.slices])
        self.other_slice = Table("other_slice", [(item.name,) for item in spec.slices])
        self.role = Table("slice function", list(members.roles.names))
        # Only where something is spread does a member need its site, which is None for the others.
        sited = bool(members.is_spread.any())
        sites = [(spec.nodes[site].name if site != ALL_SITES else None,) * sited for site in members.site.tolist()]
        names: list[Label] = [(*name, *site) for name, site in zip(members.names, sites, strict=True)]
        self.member = Table("slice function" + " site" * sited, names)
        self.other_member = Table("other_slice other_function" + " other_site" * sited, names)
        self.module = Table("module", [(module.name,) for module in spec.modules])
        self.risk = Table("risk", [(name,) for name in network.risk_names])
        self.term = Table("term", [(term,) for term in TERMS])
        self.demand = Table("slice demand", list(flows.demand_names))
        self.flow = Table("slice demand from to", list(flows.names))
        self.nf = Numbers("nf")
        self.pool = Numbers("pool")
        self.digit = Numbers("digit")
        self.number = Numbers("number")
