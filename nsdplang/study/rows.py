"""One row of results for a point."""

from collections.abc import Callable, Iterable
from typing import get_args

from nsdplang.design import Result, Status
from nsdplang.spec import Spec
from nsdplang.study.store import Layout, Row
from nsdplang.verifier import certify

RESULT_COLUMNS: dict[str, Callable[[str], object]] = {
    "status": str,
    "objective": float,
    "bound": float,
    "gap": float,
    "instances": int,
    "distributed_instances": int,
    "central_instances": int,
    "hops": int,
    "cost": float,
    "peak_link_use": float,
    "peak_node_use": float,
    "rejected": int,
    "seconds": float,
    "reason": str,
    "design": str,
    "key": str,
}


def param_column(name: str) -> str:
    return f"param.{name}" if name == "spec" or name in RESULT_COLUMNS else name


def layout_for(varied: Iterable[str]) -> Layout:
    return Layout("a sweep", ["spec", *map(param_column, varied)], RESULT_COLUMNS, get_args(Status))


def figures_of(spec: Spec, result: Result) -> Row:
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
        figures |= {
            "instances": usage.instances,
            "distributed_instances": usage.distributed_instances,
            "central_instances": usage.central_instances,
            "hops": usage.hops,
            "cost": float(usage.cost),
            "peak_link_use": float(usage.max_link_load),
            "peak_node_use": float(usage.max_node_load),
            "rejected": len(result.design.rejected),
        }
    elif result.status == "infeasible":
        figures["reason"] = result.reason or "no design meets every requirement"
    return figures
