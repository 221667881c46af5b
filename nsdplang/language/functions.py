"""Checking functions, chains and connections."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import cast

from nsdplang.language.codes import Code
from nsdplang.language.scope import Scope
from nsdplang.language.syntax import Statement
from nsdplang.language.values import PLAIN, RATE, TIME
from nsdplang.spec import Connection, Function, Plane

Functions = Mapping[str, Function]
Pair = tuple[str, str]

_OWN_NUMBERS = {
    "data": {"capacity": RATE, "compression": PLAIN, "delay": TIME},
    "control": {"capacity": RATE, "rate_per_ue": RATE},
}


def check_functions(scope: Scope, resources: Sequence[str]) -> dict[str, Function]:
    functions: dict[str, Function] = {}
    for statement in scope.stated("data", "control"):
        # A resource called delay keeps its name.
        block = scope.block(statement, _OWN_NUMBERS[statement.keyword] | dict.fromkeys(resources, PLAIN))
        scope.require(block, "capacity", statement, "1 Gbps")
        amounts = block.amounts
        if amounts.get("capacity") == 0:
            scope.report(Code.RANGE, "capacity must be more than 0", block.attributes["capacity"].value.span)
        for name in scope.declared(statement.lists[0]):
            if name.text in functions:
                scope.duplicate(f"the function '{name.text}'", name.span, functions[name.text].span)
                continue
            functions[name.text] = Function(
                name.text,
                cast(Plane, statement.keyword),
                amounts.get("capacity", Fraction(1)),
                {resource: amounts[resource] for resource in resources if resource in amounts},
                amounts.get("compression", Fraction(1)),
                amounts.get("rate_per_ue", Fraction(0)),
                Fraction(0) if "delay" in resources else amounts.get("delay", Fraction(0)),
                span=name.span,
                attribute_spans=block.spans(),
            )
    return functions


def check_chain(scope: Scope, statement: Statement, functions: Functions) -> tuple[str, ...]:
    chain: list[str] = []
    for arrow in statement.arrows:
        if arrow.text != "->":
            scope.report(Code.SYNTAX, "a chain runs one way: write ->", arrow.span)
    for name in scope.resolved([group[0] for group in statement.lists], functions, "function"):
        if functions[name.text].plane != "data":
            hint = "a slice names its control functions after 'uses'"
            scope.report(
                Code.WRONG_KIND,
                f"{name.text} is a control function, and cannot be in a chain",
                name.span,
                hint,
            )
        elif name.text in chain:
            scope.report(Code.DUPLICATE, f"{name.text} is in this chain twice", name.span)
        else:
            chain.append(name.text)
    return tuple(chain)


def check_connections(
    scope: Scope, statements: Sequence[Statement], functions: Functions, chains: Sequence[Sequence[str]]
) -> dict[Pair, Connection]:
    """Two data functions can be connected only where one follows the other in one of the chains."""
    neighbours = {pair for chain in chains for pair in pairwise(chain)}
    connections: dict[Pair, Connection] = {}
    for statement in statements:
        block = scope.block(statement, {"rate_per_ue": RATE, "max_delay": TIME})
        amounts = block.amounts.get("rate_per_ue", Fraction(0)), block.amounts.get("max_delay")
        sources, targets = (scope.distinct(side, functions, "function") for side in statement.lists)
        scope.spend(len(sources) * len(targets), statement.span)
        for source, target in product(sources, targets):
            pairs = [(source, target)] + [(target, source)] * (statement.arrows[0].text == "<->")
            if source == target:
                scope.report(Code.SELF_REFERENCE, f"this connects {source} to itself", statement.span)
                continue
            if functions[source].plane == functions[target].plane == "data":
                pairs = [pair for pair in pairs if pair in neighbours]
                if not pairs:
                    message = f"{target} does not follow {source} in a chain, so no data flows between them"
                    scope.report(Code.NOT_NEIGHBOURS, message, statement.span)
                elif "rate_per_ue" in block.attributes:
                    message = "neighbours in a chain take only max_delay: their rate follows from the demands"
                    scope.report(Code.NOT_NEIGHBOURS, message, block.attributes["rate_per_ue"].span)
            for pair in pairs:
                if pair in connections:
                    scope.duplicate(f"the connection {pair[0]} -> {pair[1]}", statement.span, connections[pair].span)
                connections.setdefault(pair, Connection(*pair, *amounts, span=statement.span))
    return connections


def applies(pair: Pair, chain: Sequence[str], uses: Sequence[str]) -> bool:
    """Whether a slice with these functions has this connection."""
    if pair[0] in chain and pair[1] in chain:
        return chain.index(pair[1]) == chain.index(pair[0]) + 1
    return all(end in chain or end in uses for end in pair)
