"""An operator's network on the built-in catalogue `operator`, sized around a plain regional design."""

from fractions import Fraction

from nsdplang.design import Design
from nsdplang.generator.dice import Dice
from nsdplang.generator.operator.country import Country
from nsdplang.generator.operator.equipment import outgrown, priced, with_bare_sites, with_risks
from nsdplang.generator.operator.tenants import catalogue, isolate, plan_slices
from nsdplang.generator.witness import design_of, sized
from nsdplang.spec import Objective, Spec

_ONE = Fraction(1)


def operator_with_witness(
    nodes: int,
    slices: int,
    demands: int | None,
    dice: Dice,
    tightness: float,
    isolation: float,
    modules: bool,
    protection: float,
) -> tuple[Spec, Design]:
    country = Country(nodes, dice)
    plans = plan_slices(country, slices, demands, protection, dice)
    spec = Spec(
        nodes=country.network.nodes,
        arcs=country.network.arcs,
        functions=catalogue().functions,
        slices=tuple(plan.slice for plan in plans),
        isolations=isolate(plans, isolation, dice),
        objective=Objective(cost=_ONE, fixed_cost=_ONE, transport=_ONE, investment=Fraction(modules)),
    )
    witness = design_of(spec, plans)
    spec = sized(priced(spec, country), witness, country.network.layers, tightness)
    spec = with_bare_sites(spec, country)
    if any(item.protected for item in spec.slices):
        spec = with_risks(spec, witness, country, dice)
    return outgrown(spec, witness) if modules else (spec, witness)
