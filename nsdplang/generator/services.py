"""Broadband, low-latency and IoT slices, each with a placement that is known to work.

Needs, capacities and signalling rates are illustrative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise

from nsdplang.generator.dice import Dice
from nsdplang.generator.network import Layer, Network, Reach
from nsdplang.generator.witness import Plan
from nsdplang.spec import Connection, Demand, Function, Isolation, Slice

RESOURCES = ("cpu", "ram")
CHAIN = ("phy", "mac", "pdcp", "upf")
CONTROL = ("amf", "smf", "pcf")

_MBPS = 10**6


def _needs(cpu: int, ram: int) -> dict[str, Fraction]:
    return {"cpu": Fraction(cpu), "ram": Fraction(ram)}


FUNCTIONS = (
    Function("phy", "data", Fraction(2000 * _MBPS), _needs(4, 8), Fraction("0.45")),
    Function("mac", "data", Fraction(1000 * _MBPS), _needs(2, 4), Fraction("0.25")),
    Function("pdcp", "data", Fraction(800 * _MBPS), _needs(2, 6), Fraction("0.2")),
    Function("upf", "data", Fraction(1000 * _MBPS), _needs(3, 8), Fraction("0.2")),
    Function("amf", "control", Fraction(40 * _MBPS), _needs(1, 4), rate_per_ue=Fraction(400)),
    Function("smf", "control", Fraction(30 * _MBPS), _needs(1, 4), rate_per_ue=Fraction(200)),
    Function("pcf", "control", Fraction(30 * _MBPS), _needs(1, 2), rate_per_ue=Fraction(100)),
)

# Sender, receiver, bit/s for each UE, and the delay limit in microseconds.
_INTERFACES = (
    ("phy", "mac", 0, 250),
    ("mac", "pdcp", 0, 1500),
    ("pdcp", "amf", 100, 10_000),
    ("smf", "upf", 50, 5000),
    ("amf", "smf", 40, 2000),
    ("smf", "amf", 40, 2000),
    ("smf", "pcf", 10, 5000),
)


@dataclass(frozen=True)
class Service:
    name: str
    size: float  # its slices' demands, relative to the others'
    coverage: float  # origins are drawn from this many times as many of the nearest access sites
    megabits: tuple[int, int]
    ues: tuple[int, int]  # for each demand
    uses: tuple[str, ...]
    latency_microseconds: int
    splits: tuple[int, ...]
    hubs: Layer
    target: Layer


BROADBAND = Service("broadband", 1.3, 2.0, (300, 1500), (1000, 4000), CONTROL, 10_000, (1, 2, 2, 3), "core", "cloud")
LOW_LATENCY = Service("lowlatency", 0.6, 1.3, (40, 250), (20, 200), CONTROL[:2], 500, (0, 1), "edge", "edge")
IOT = Service("iot", 1.1, 4.0, (5, 40), (3000, 15_000), CONTROL[:2], 50_000, (0,), "core", "cloud")

_MIX = (BROADBAND, LOW_LATENCY, IOT, BROADBAND, LOW_LATENCY, BROADBAND, IOT)


def plan_slices(network: Network, count: int, demands: int, dice: Dice) -> list[Plan]:
    services = [_service(index) for index in range(count)]
    sizes = divided(demands, [service.size * dice.uniform(0.6, 1.4) for service in services])
    cores = dice.shuffled(network.named("core"))
    beside_edges = dice.shuffled(next(iter(network.neighbours[edge])) for edge in network.named("edge"))
    hubs = {"core": cores, "edge": beside_edges or cores}
    present = set(network.layers.values())
    numbers = dict.fromkeys(services, 0)
    plans = []
    for service, size in zip(services, sizes, strict=True):
        numbers[service] += 1
        hub = hubs[service.hubs][numbers[service] % len(hubs[service.hubs])]
        target = service.target if service.target in present else "cloud"
        reach = _surroundings(network, hub, round(size * service.coverage), target)
        plans.append(_plan(f"{service.name}{numbers[service]}", service, reach, size, dice))
    return plans


def divided(demands: int, weights: Sequence[float]) -> list[int]:
    """Each slice has one demand, and the rest are cut in proportion to the weights."""
    totals = list(accumulate(weights, initial=0.0))
    cuts = [round((demands - len(weights)) * total / totals[-1]) for total in totals]
    return [1 + last - first for first, last in pairwise(cuts)]


def isolate(plans: Sequence[Plan], share: float, dice: Dice) -> tuple[Isolation, ...]:
    """Low-latency slices stand alone, IoT keeps its own control plane, and broadband shuns a few rivals."""
    names = [plan.slice.name for plan in plans]
    if len(names) == 1:
        return ()
    # Every draw is made whatever the share, so that a higher one only adds rules.
    order = dice.shuffled(range(len(plans)))
    rivals = [sorted({(own + dice.whole(1, len(names) - 1)) % len(names) for _ in range(3)}) for own in order]
    rules = []
    for index, drawn in sorted(list(zip(order, rivals, strict=True))[: round(share * len(plans))]):
        service = _service(index)
        others = [names[other] for other in drawn] if service is BROADBAND else names
        functions = CONTROL[:2] if service is IOT else CHAIN + CONTROL
        rules.append(Isolation((names[index],), tuple(others), functions, CHAIN + CONTROL))
    return tuple(rules)


def _service(index: int) -> Service:
    return _MIX[index % len(_MIX)]


def _surroundings(network: Network, hub: str, sites: int, target_layer: Layer) -> list[Reach]:
    """The way to the nearest target, and then those to the nearest access sites."""
    origins: list[Reach] = []
    target: list[Reach] = []
    for name, reach in network.outwards(hub):
        if network.layers[name] == "du" and len(origins) < sites:
            origins.append(reach)
        elif network.layers[name] == target_layer and not target:
            target.append(reach)
        if target and len(origins) == sites:
            break
    return target + origins


def _plan(name: str, service: Service, surroundings: Sequence[Reach], count: int, dice: Dice) -> Plan:
    onward, *nearby = surroundings
    drawn = dice.shuffled(nearby)
    ways = sorted((drawn[index % len(drawn)] for index in range(count)), key=lambda way: int(way.path[-1][2:]))
    step = 10 if service.megabits[0] >= 40 else 1
    low, high = (megabits // step for megabits in service.megabits)
    demands = [Demand(way.path[-1], onward.path[-1], Fraction(dice.whole(low, high) * step * _MBPS)) for way in ways]
    farthest = max(way.microseconds for way in ways)
    split = dice.choice(service.splits)
    while 0 < split < len(CHAIN) - 1 and farthest > _INTERFACES[split - 1][3]:
        split += 1
    distributed, present = CHAIN[:split], CHAIN + service.uses
    connections = []
    for sender, receiver, rate, limit in _INTERFACES:
        if sender in present and receiver in present:
            crosses = (sender in distributed) != (receiver in distributed)
            connections.append(Connection(sender, receiver, Fraction(rate), delay_limit(limit, farthest * crosses)))
    item = Slice(
        name,
        CHAIN,
        tuple(demands),
        service.uses,
        tuple(connections),
        ues=Fraction(10 * (dice.whole(*service.ues) * count // 10)),
        max_latency=delay_limit(service.latency_microseconds, farthest + onward.microseconds),
    )
    hub, paths = onward.path[0], {way.path[-1]: way.path for way in [onward, *ways]}
    hosts = {name: {d.origin: d.origin if name in distributed else hub for d in demands} for name in present}
    return Plan(item, hosts, lambda start, end: paths[end] if start == hub else paths[start][::-1])


def delay_limit(usual: int, needed: int) -> Fraction:
    """The usual limit in seconds, or where distance rules that out, what is needed with some to spare."""
    return Fraction(max(usual, (needed * 5 // 4 // 100 + 1) * 100) if needed > usual else usual, 10**6)
