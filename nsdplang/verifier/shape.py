"""Whether an object has the types that `Design` declares, so that the other checks can rely on them."""

from collections.abc import Mapping
from numbers import Integral

from nsdplang.design import Design, NetworkFunction, Purchase, Route, SliceDesign

_SEQUENCES = (tuple, list)
_LARGEST = 2**63


def malformation(design: object) -> str | None:
    """What is wrong with the object's types, if anything is."""
    if design is None:
        return "there is no design"
    if not isinstance(design, Design):
        return f"expected a Design, not a {type(design).__name__}"
    if not (isinstance(design.slices, Mapping) and _names(list(design.slices)) and _names(design.rejected)):
        return "slices must be given by name"
    for name, part in design.slices.items():
        if not (isinstance(part, SliceDesign) and _is_placement(part.placement)):
            return f"the placement of {name} must give a list of nodes for each function"
        if not _is_hosts(part.hosts):
            return f"the hosts of {name} must give a node for each function and site"
        if not (isinstance(part.routes, _SEQUENCES) and all(map(_is_route, part.routes))):
            return f"each route of {name} must have a demand's number, two ends and a list of nodes"
    functions = design.network_functions
    if not (isinstance(functions, _SEQUENCES) and all(map(_is_network_function, functions))):
        return "each network function must have a node, (slice, function) members and whole instance counts"
    if not (isinstance(design.purchases, _SEQUENCES) and all(map(_is_purchase, design.purchases))):
        return "each purchase must have a module, a whole count, and a node or the two ends of a link"
    return None


def _is_placement(placement: object) -> bool:
    return isinstance(placement, Mapping) and _names(list(placement)) and all(map(_names, placement.values()))


def _is_route(route: object) -> bool:
    return (
        isinstance(route, Route)
        and (route.demand is None or _whole(route.demand))
        and (route.source is None or isinstance(route.source, str))
        and (route.target is None or isinstance(route.target, str))
        and _names(route.path)
        and _are_lanes(route.lanes)
        and (route.backup is None or _names(route.backup))
        and _are_lanes(route.backup_lanes)
    )


def _are_lanes(lanes: object) -> bool:
    return lanes is None or (isinstance(lanes, _SEQUENCES) and all(map(_whole, lanes)))


def _is_hosts(hosts: object) -> bool:
    return (
        isinstance(hosts, Mapping)
        and _names(list(hosts))
        and all(isinstance(own, Mapping) and _names([*own, *own.values()]) for own in hosts.values())
    )


def _is_purchase(purchase: object) -> bool:
    if not (isinstance(purchase, Purchase) and _whole(purchase.count) and _whole(purchase.lane)):
        return False
    ends = purchase.source, purchase.target
    if purchase.node is None:
        return _names((purchase.module, *ends))
    return _names((purchase.module, purchase.node)) and ends == (None, None)


def _is_network_function(function: object) -> bool:
    return (
        isinstance(function, NetworkFunction)
        and isinstance(function.node, str)
        and isinstance(function.members, _SEQUENCES)
        and all(_names(member) and len(member) == 2 for member in function.members)
        and isinstance(function.instances, Mapping)
        and all(isinstance(name, str) and _whole(count) for name, count in function.instances.items())
    )


def _names(value: object) -> bool:
    if not isinstance(value, _SEQUENCES):
        return False
    try:
        "".join(value)  # several times as fast as testing each item
    except TypeError:
        return False
    return True


def _whole(value: object) -> bool:
    if type(value) is int:
        return -_LARGEST < value < _LARGEST
    return isinstance(value, Integral) and not isinstance(value, bool)
