"""Checking a design against the spec alone, in exact arithmetic and with no code of the formulations."""

from nsdplang.design import Design
from nsdplang.errors import DesignError
from nsdplang.spec import Spec
from nsdplang.verifier.flows import Rates
from nsdplang.verifier.packing import check_capacity, check_packing, copy_loads, node_use, packed_loads
from nsdplang.verifier.placement import check_placement
from nsdplang.verifier.positions import read_positions
from nsdplang.verifier.purchases import equip
from nsdplang.verifier.routing import Traffic
from nsdplang.verifier.shape import malformation
from nsdplang.verifier.usage import Usage, check_limits, total_up
from nsdplang.verifier.violation import Violation

__all__ = ["Usage", "Violation", "audit", "certify", "measure", "verify"]

_QUOTED = 10


def verify(spec: Spec, design: Design | None) -> list[Violation]:
    """Every rule of the spec that the design breaks. An empty list means that it is sound."""
    problem = malformation(design)
    if problem or design is None:
        return [Violation("malformed", str(problem))]
    return _audit(spec, design)[0]


def measure(spec: Spec, design: Design) -> Usage:
    """The design's figures, sound or not. Parts that the spec does not know count for nothing."""
    return audit(spec, design)[1]


def audit(spec: Spec, design: Design) -> tuple[list[Violation], Usage]:
    """`verify` and `measure` in one pass. Raises DesignError if the object's types are not a design's."""
    problem = malformation(design)
    if problem:
        raise DesignError(problem)
    return _audit(spec, design)


def certify(spec: Spec, design: Design) -> Usage:
    """The figures of a sound design. Raises DesignError, quoting the violations, for any other."""
    violations, usage = audit(spec, design)
    if violations:
        lines = ["the design breaks the spec:", *map(str, violations[:_QUOTED])]
        if len(violations) > _QUOTED:
            lines.append(f"and {len(violations) - _QUOTED} more")
        raise DesignError("\n".join(lines))
    return usage


def _audit(spec: Spec, design: Design) -> tuple[list[Violation], Usage]:
    faults: list[Violation] = []
    positions = read_positions(spec, design, faults)
    faults.extend(check_placement(spec, positions))
    equipment, rates = equip(spec, design, faults), Rates(spec)
    traffic = Traffic(spec, design, positions, rates, faults)
    faults.extend(traffic.check_bandwidths(equipment.bandwidths))
    loads = copy_loads(spec, positions, rates)
    packed = packed_loads(design, loads)
    faults.extend(check_packing(spec, design, positions, loads, packed))
    use = node_use(spec, design)
    faults.extend(check_capacity(spec, use, equipment.capacities))
    usage = total_up(spec, design, positions, traffic, equipment, use, packed)
    faults.extend(check_limits(spec, usage))
    return faults, usage
