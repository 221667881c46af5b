"""Seeded specs of any size, which are feasible because the network is sized around a known design."""

from numbers import Integral, Real

from nsdplang.design import Design
from nsdplang.errors import NsdpError
from nsdplang.generator.dice import Dice
from nsdplang.generator.network import lay_out
from nsdplang.generator.operator import operator_with_witness
from nsdplang.generator.services import FUNCTIONS, RESOURCES, isolate, plan_slices
from nsdplang.generator.witness import design_of, sized
from nsdplang.spec import Spec

__all__ = ["generate"]

MAX_NODES = 50_000
MAX_SLICES = 5_000
MAX_DEMANDS = 100_000


def generate(
    *,
    nodes: int = 30,
    slices: int = 6,
    demands: int | None = None,
    seed: int = 0,
    tightness: float = 0.5,
    isolation: float = 0.3,
    operator: bool = False,
    modules: bool = False,
    protection: float = 0.0,
) -> Spec:
    """A feasible spec with exactly these counts; `demands` is the total, by default four a slice.

    `tightness` runs from 0 (five times the capacity that a known design needs) to 1 (just what it needs).
    `isolation` is the share of the slices that get an isolation rule.

    An `operator` has regions, downlink and prices, and by default the demands that cover its sites. With `modules`
    it has half the capacity and can buy more. `protection` is the share of its slices that are protected.
    """
    return generate_with_witness(nodes, slices, demands, seed, tightness, isolation, operator, modules, protection)[0]


def generate_with_witness(
    nodes: int,
    slices: int,
    demands: int | None,
    seed: int,
    tightness: float,
    isolation: float,
    operator: bool = False,
    modules: bool = False,
    protection: float = 0.0,
) -> tuple[Spec, Design]:
    nodes = _whole("nodes", nodes, 3, MAX_NODES)
    slices = _whole("slices", slices, 1, MAX_SLICES)
    demands = None if demands is None else _whole("demands", demands, slices, MAX_DEMANDS)
    dice = Dice(_whole("seed", seed, 0, 2**64 - 1))
    tightness, isolation = _share("tightness", tightness), _share("isolation", isolation)
    protection = _share("protection", protection)
    if _switch("operator", operator):
        modules = _switch("modules", modules)
        return operator_with_witness(nodes, slices, demands, dice, tightness, isolation, modules, protection)
    for name, value in (("modules", modules), ("protection", protection)):
        if value:
            raise NsdpError(f"{name} must be given together with operator")

    network = lay_out(nodes, dice)
    plans = plan_slices(network, slices, demands or 4 * slices, dice)
    unsized = Spec(
        nodes=network.nodes,
        arcs=network.arcs,
        functions=FUNCTIONS,
        slices=tuple(plan.slice for plan in plans),
        resources=RESOURCES,
        isolations=isolate(plans, isolation, dice),
    )
    witness = design_of(unsized, plans)
    return sized(unsized, witness, network.layers, tightness), witness


def _whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, Integral) and least <= int(value) <= most:
        return int(value)
    raise NsdpError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")


def _switch(name: str, value: object) -> bool:
    if value in (False, True):
        return bool(value)
    raise NsdpError(f"{name} must be True or False, not {value!r}")


def _share(name: str, value: object) -> float:
    if isinstance(value, Real) and not value < 0 and value <= 1:
        return float(value)
    raise NsdpError(f"{name} must be a number from 0 to 1, not {value!r}")
