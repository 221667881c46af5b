"""National and local slices, each with a placement that is known to work. Their traffic is illustrative."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

from nsdplang.generator.dice import Dice
from nsdplang.generator.operator.country import Country
from nsdplang.generator.services import delay_limit, divided
from nsdplang.generator.witness import Plan
from nsdplang.language.loading import loads
from nsdplang.spec import Demand, Isolation, Slice, Spec, Spread

_MBPS = 10**6
_MICROSECONDS = 10**6


@dataclass(frozen=True)
class Tenant:
    name: str
    template: str
    coverage: float | None  # its share of the sites; None for a handful
    uplink: tuple[int, int]  # Mbps at a site
    downlink: tuple[int, int]
    ues: tuple[int, int]  # at a site
    spread: tuple[Spread, ...]


_EVERYWHERE = Spread("du"), Spread("cu"), Spread("upf")

BROADBAND = Tenant("broadband", "broadband", 1, (40, 150), (500, 1800), (800, 2200), _EVERYWHERE)
IOT = Tenant("iot", "iot", 0.8, (2, 12), (1, 3), (1500, 4500), (*_EVERYWHERE[:2], Spread("upf", 2)))
HOMES = Tenant("homes", "broadband", 0.3, (30, 100), (400, 1200), (50, 200), _EVERYWHERE)
ENTERPRISE = Tenant("enterprise", "enterprise", None, (40, 200), (80, 400), (40, 200), _EVERYWHERE[:2])
LOW_LATENCY = Tenant("lowlatency", "low_latency", None, (20, 120), (20, 120), (30, 150), _EVERYWHERE[:1])

_FIRST = BROADBAND, ENTERPRISE, LOW_LATENCY, IOT, HOMES
_THEN = ENTERPRISE, LOW_LATENCY, ENTERPRISE


@cache
def catalogue() -> Spec:
    """The built-in functions, and a slice named after each template."""
    names = dict.fromkeys(tenant.template for tenant in _FIRST)
    slices = "".join(f"slice {name} : {name} {{ demand a -> b }}\n" for name in names)
    return loads("include operator\naccess a\napp b { cpu = 64 }\nlink a <-> b { delay = 0 us }\n" + slices)


def plan_slices(country: Country, count: int, demands: int | None, protection: float, dice: Dice) -> list[Plan]:
    tenants = [_tenant(index) for index in range(count)]
    sites = len(country.home)
    usual = [max(1, round(t.coverage * sites)) if t.coverage else min(sites, dice.whole(3, 10)) for t in tenants]
    sizes = usual if demands is None else divided(demands, [size - 1 + 1e-9 for size in usual])
    protected = set(_local_first(count, dice)[: round(protection * count)])
    numbers: Counter[str] = Counter()
    plans = []
    for index, (tenant, size) in enumerate(zip(tenants, sizes, strict=True)):
        numbers[tenant.name] += 1
        name = tenant.name if tenant.coverage else f"{tenant.name}{numbers[tenant.name]}"
        item = replace(catalogue().slice[tenant.template], name=name, protected=index in protected)
        plans.append(_with_limits_met(country, _plan(country, item, tenant, size, dice)))
    return plans


def isolate(plans: Sequence[Plan], share: float, dice: Dice) -> tuple[Isolation, ...]:
    """Low-latency slices share only the radio unit, and the others only the radio network."""
    names = tuple(plan.slice.name for plan in plans)
    functions = tuple(catalogue().function)
    chosen = _local_first(len(plans), dice)[: round(share * len(plans))] if len(plans) > 1 else []
    return tuple(
        Isolation((names[index],), names, functions[1 if _tenant(index) is LOW_LATENCY else 3 :], functions[1:])
        for index in sorted(chosen)
    )


def _tenant(index: int) -> Tenant:
    return _FIRST[index] if index < len(_FIRST) else _THEN[(index - len(_FIRST)) % len(_THEN)]


def _local_first(count: int, dice: Dice) -> list[int]:
    return sorted(dice.shuffled(range(count)), key=lambda index: _tenant(index).coverage is not None)


def _plan(country: Country, item: Slice, tenant: Tenant, size: int, dice: Dice) -> Plan:
    """The DU stands at the site's home, what else is spread in the site's city, and the rest in one city."""
    is_near = tenant is LOW_LATENCY and bool(country.edges)
    hub = dice.choice(list(country.edges) if is_near else country.cities)
    drawn = dice.sample(country.sites_around(hub, size) if is_near else country.sites, size)
    sites = sorted((drawn[index % len(drawn)] for index in range(size)), key=lambda site: int(site[len("site") :]))
    regional = {rule.function for rule in tenant.spread if rule.at_most is None}

    def host(function: str, site: str) -> str:
        # A second fronthaul would be too slow, so a protected site with two links keeps its DU.
        if function == "ru" or (function == "du" and item.protected and not country.is_tail(site, country.home[site])):
            return site
        return country.home[site] if function == "du" else country.city_of[site] if function in regional else hub

    def demand(site: str) -> Demand:
        target = country.edges[hub] if is_near else country.nearest_cloud[host("upf", site)]
        return Demand(
            site, target, *(Fraction(dice.whole(*rates) * _MBPS) for rates in (tenant.uplink, tenant.downlink))
        )

    ues = Fraction(10 * (dice.whole(*tenant.ues) * size // 10))
    item = replace(item, demands=tuple(map(demand, sites)), ues=ues, spread=tenant.spread)
    hosts = {function: {site: host(function, site) for site in sites} for function in (*item.chain, *item.uses)}
    return Plan(item, hosts, country.way, country.detour if item.protected else None)


def _with_limits_met(country: Country, plan: Plan) -> Plan:
    """A slice that covers too wide an area for one of the catalogue's limits gets a higher one."""
    item = plan.slice

    def delay(start: str, end: str) -> int:
        path = plan.way(start, end)
        return max(country.microseconds(path), country.microseconds(plan.detour(path)) if plan.detour else 0)

    def raised(limit: Fraction | None, needed: int) -> Fraction | None:
        return limit and delay_limit(int(limit * _MICROSECONDS), needed)

    connections = []
    for link in item.connections:
        ends = set(zip(plan.hosts[link.source].values(), plan.hosts[link.target].values(), strict=True))
        connections.append(replace(link, max_delay=raised(link.max_delay, max(delay(*pair) for pair in ends))))
    stops = {(*(plan.hosts[function][d.origin] for function in item.chain), d.target) for d in item.demands}
    travel = max(sum(delay(*leg) for leg in pairwise(own)) for own in stops)
    processing = int(sum(catalogue().function[name].delay for name in item.chain) * _MICROSECONDS)
    item = replace(item, connections=tuple(connections), max_latency=raised(item.max_latency, travel + processing))
    return replace(plan, slice=item)
