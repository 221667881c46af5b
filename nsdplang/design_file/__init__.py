"""A result as a JSON document, and back."""

import math
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from nsdplang.deployment import changes
from nsdplang.design import Design, Purchase, Result, Route, SearchRecord
from nsdplang.design_file.layout import lay_out
from nsdplang.design_file.reader import FORMAT, load_result
from nsdplang.files.writing import StrPath, replacing
from nsdplang.spec import TERMS, Spec
from nsdplang.verifier import Usage, audit
from nsdplang.verifier.claims import ModelResult, has_own_costs

__all__ = ["load_result", "result_to_dict", "save_result", "terms_to_dict"]


def result_to_dict(result: Result) -> dict[str, Any]:
    """The `nsdp-design/1` document. A sound design that knows its spec gets the derived fields too."""
    design = result.design or Design({}, ())
    document: dict[str, Any] = {
        "format": FORMAT,
        "status": result.status,
        "objective": _number(result.objective),
        "bound": _number(result.bound),
        "gap": _number(result.gap),
        "reason": result.reason,
        "slices": {
            name: {
                "placement": {function: list(nodes) for function, nodes in part.placement.items()},
                **({"hosts": {function: dict(own) for function, own in part.hosts.items()}} if part.hosts else {}),
                "routes": [_route(route) for route in part.routes],
            }
            for name, part in design.slices.items()
        },
        "network_functions": [
            {
                "node": nf.node,
                "members": [list(member) for member in nf.members],
                "instances": {function: int(count) for function, count in nf.instances.items()},
            }
            for nf in design.network_functions
        ],
        "rejected": list(design.rejected),
    }
    if design.purchases or (design.spec and design.spec.modules):
        document["purchases"] = [_purchase(purchase) for purchase in design.purchases]
    if params := result.params or (design.spec.params if design.spec else None):
        document["params"] = dict(params)
    if result.search is not None:
        document["search"] = _search(result.search)
    if isinstance(result, ModelResult):
        document["spec_objective"] = result.spec_objective
    if design.spec is not None:
        violations, usage = audit(design.spec, design)
        if not violations:
            if has_own_costs(result, usage):
                document["spec_objective"] = float(usage.objective)
            _add_derived(document, design.spec, design, usage)
    return document


def save_result(result: Result, path: StrPath) -> None:
    """Write the result as JSON. A write that fails leaves an existing file as it was."""
    text = lay_out(result_to_dict(result)) + "\n"
    with replacing(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))


def terms_to_dict(usage: Usage) -> dict[str, float]:
    values = {term: getattr(usage, term) for term in (*TERMS, "rejected_value")}
    return {term: value if isinstance(value, int) else float(value) for term, value in values.items()}


def _search(search: SearchRecord) -> dict[str, object]:
    strategies = [asdict(record) | {"work": round(record.work)} for record in search.strategies]
    return {"design_by": search.design_by, "bound_by": search.bound_by, "strategies": strategies}


def _route(route: Route) -> dict[str, object]:
    demand = None if route.demand is None else int(route.demand)
    record: dict[str, object] = {"demand": demand, "from": route.source, "to": route.target, "path": list(route.path)}
    if route.lanes is not None:
        record["lanes"] = [int(lane) for lane in route.lanes]
    if route.backup is not None:
        record["backup"] = list(route.backup)
    if route.backup_lanes is not None:
        record["backup_lanes"] = [int(lane) for lane in route.backup_lanes]
    return record


def _purchase(purchase: Purchase) -> dict[str, object]:
    link = {"from": purchase.source, "to": purchase.target, "lane": int(purchase.lane)}
    place = link if purchase.node is None else {"node": purchase.node}
    return {"module": purchase.module, "count": int(purchase.count), **place}


def _add_derived(document: dict[str, Any], spec: Spec, design: Design, usage: Usage) -> None:
    for name, part in document["slices"].items():
        document["slices"][name] = {
            "split": usage.splits[name],
            "latencies": [float(seconds) for seconds in usage.latencies[name]],
            "max_latency": _number(spec.slice[name].max_latency),
            **part,
        }
    for nf, loads in zip(document["network_functions"], usage.loads, strict=True):
        nf["loads"] = {function: float(load) for function, load in loads.items()}
    document["terms"] = terms_to_dict(usage)
    document["node_use"] = [
        {
            "node": node.name,
            "resource": resource,
            "used": float(used),
            "capacity": float(usage.capacities[node.name][resource]),
        }
        for node in spec.nodes
        for resource, used in usage.node_use[node.name].items()
        if used
    ]
    document["link_use"] = [
        {
            "from": arc.source,
            "to": arc.target,
            "lane": lane,
            "rate": float(rate),
            "bandwidth": _number(bandwidth),
        }
        for arc, lane, rate, bandwidth in zip(spec.arcs, spec.lanes, usage.arc_use, usage.bandwidths, strict=True)
        if rate
    ]
    if (found := changes(spec, design)) or spec.deployed:
        document["changes"] = [{**vars(change), "message": str(change)} for change in found]


def _number(value: Fraction | float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
