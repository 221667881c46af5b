"""One row of results for a point."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import get_args

from nsdplang.design import Result, Status
from nsdplang.precheck.cause import show_names
from nsdplang.spec import Spec
from nsdplang.study.store import Layout, Row, number, whole_number
from nsdplang.verifier import certify

_MOST_NAMES = 200  # in a cell; a spreadsheet cuts one off at 32,767 characters

_FIRST_COLUMNS: dict[str, Callable[[str], object]] = {
    "status": str,
    "objective": number,
    "bound": number,
    "gap": number,
    "instances": whole_number,
    "distributed_instances": whole_number,
    "central_instances": whole_number,
    "hops": whole_number,
    "cost": number,
    "peak_link_use": number,
    "peak_node_use": number,
    "rejected": whole_number,
    "seconds": number,
    "reason": str,
    "design": str,
    "key": str,
}
# Stored files may lack these, or have a param in a column of the same name. So they go last, and give way.
_FURTHER_COLUMNS: dict[str, Callable[[str], object]] = {
    "active_nodes": whole_number,
    "moves": whole_number,
    "transport": number,
    "fixed_cost": number,
    "investment": number,
    "bought": str,
    "admitted": str,
    "rejected_value": number,
}
_OF_A_DESIGN = (
    *("objective", "instances", "distributed_instances", "central_instances"),
    *("hops", "cost", "peak_link_use", "peak_node_use", "rejected"),
)


def param_column(name: str) -> str:
    return f"param.{name}" if name == "spec" or name in _FIRST_COLUMNS else name


def figure_column(name: str, varied: Collection[str]) -> str:
    return f"design.{name}" if name in _FURTHER_COLUMNS and name in varied else name


def layout_for(varied: Collection[str]) -> Layout:
    figures = {figure_column(name, varied): kind for name, kind in (_FIRST_COLUMNS | _FURTHER_COLUMNS).items()}
    return Layout("a sweep", ["spec", *map(param_column, varied)], figures, get_args(Status))


def is_whole(row: Row) -> bool:
    """Whether a stored row that claims a design still has that design's figures."""
    return row["status"] not in ("optimal", "feasible") or None not in map(row.get, _OF_A_DESIGN)


def figures_of(spec: Spec, result: Result, varied: Collection[str]) -> Row:
    """A design is verified again here, since it may come from another machine."""
    figures: Row = {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
    }
    figures |= {"seconds": round(result.seconds or 0.0, 3), "reason": result.reason}
    if result.design is not None:
        usage = certify(spec, result.design)
        bought: Counter[str] = Counter()
        for purchase in result.design.purchases:
            bought[purchase.module] += purchase.count
        admitted = [item.name for item in spec.slices if item.value is not None and item.name in result.design.slices]
        figures |= {
            "instances": usage.instances,
            "distributed_instances": usage.distributed_instances,
            "central_instances": usage.central_instances,
            "hops": usage.hops,
            "cost": float(usage.cost),
            "peak_link_use": float(usage.max_link_load),
            "peak_node_use": float(usage.max_node_load),
            "rejected": len(result.design.rejected),
            "active_nodes": usage.active_nodes,
            "moves": usage.moves,
            "transport": float(usage.transport),
            "fixed_cost": float(usage.fixed_cost),
            "investment": float(usage.investment),
            "bought": ", ".join(f"{count} {module}" for module, count in sorted(bought.items())) or None,
            "admitted": show_names(admitted, _MOST_NAMES) or None,
            "rejected_value": float(usage.rejected_value),
        }
    elif result.status == "infeasible":
        figures["reason"] = result.reason or "no design meets every requirement"
    return {figure_column(name, varied): cell for name, cell in figures.items()}
