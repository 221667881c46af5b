"""Refusing a model that would not fit in memory, before it is allocated."""

from nsdplang.errors import NsdpError
from nsdplang.spec import Spec

MOST_MEMBERS = 20_000
MOST_FLOWS = 2_000_000
MOST_POSITIONS = 50_000_000
MOST_ENTRIES = 60_000_000  # columns or rows of one family
MOST_LOAD = 1_000_000_000  # beyond this, floats cannot count instances within a solver's tolerance
_MOST_SPREAD = 10_000_000  # pairs of a flow and a link where functions are spread, which rules few of them out


class ModelTooLargeError(NsdpError):
    """The model is past a stated limit."""


def check_problem_size(spec: Spec) -> None:
    members = sum(len(item.chain) + len(item.uses) for item in spec.slices)
    flows = sum(len(item.demands) * (len(item.chain) + 1 + len(item.connections)) for item in spec.slices)
    check_size(members, "functions over all slices", MOST_MEMBERS)
    check_size(flows, "flows", MOST_FLOWS)
    check_size(max(members, len(spec.functions)) * len(spec.nodes), "pairs of a function and a node", MOST_POSITIONS)


def check_model_size(spec: Spec) -> None:
    """One model has a column for each site's hosts, and for each arc of a flow whose delay is limited."""
    remedy = (
        "--formulation paths gives a smaller model, and "
        "'nsdp solve' can still solve it, since its default method never builds the whole model"
    )
    timed = sum(len(item.demands) * (len(item.chain) + 1) for item in spec.slices if item.max_latency is not None)
    hosts = sum(len({demand.origin for demand in item.demands}) * len(item.spread) for item in spec.slices)
    check_size(timed * len(spec.arcs), "pairs of a flow and a link", _MOST_SPREAD if hosts else MOST_ENTRIES, remedy)
    check_size(hosts, "hosts to choose", MOST_MEMBERS, remedy)
    check_size(hosts * len(spec.nodes), "pairs of a function and a node", MOST_POSITIONS, remedy)


def check_size(count: int, what: str, most: int = MOST_ENTRIES, remedy: str = "") -> None:
    if count > most:
        raise ModelTooLargeError(
            f"the model is too large: it would have {count:,} {what}, and the limit is {most:,}"
            + (f"; {remedy}" if remedy else "")
        )
