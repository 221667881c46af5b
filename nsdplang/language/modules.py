"""Checking the equipment that nodes and links may buy."""

from collections.abc import Sequence
from fractions import Fraction

from nsdplang.language.codes import Code
from nsdplang.language.scope import Scope
from nsdplang.language.values import PLAIN, RATE
from nsdplang.spec import Module

_OWN_NUMBERS = {"bandwidth": RATE, "price": PLAIN, "at_most": PLAIN}


def check_modules(scope: Scope, resources: Sequence[str]) -> dict[str, Module]:
    modules: dict[str, Module] = {}
    sold = [name for name in resources if name not in _OWN_NUMBERS]
    for statement in scope.stated("module"):
        block = scope.block(statement, dict.fromkeys(sold, PLAIN) | _OWN_NUMBERS)
        scope.require(block, "at_most", statement, "4")
        for_nodes, for_links = any(name in block.attributes for name in sold), "bandwidth" in block.attributes
        if for_nodes and for_links:
            message = "a module adds resources to a node or bandwidth to a link, not both"
            scope.report(Code.WRONG_KIND, message, block.attributes["bandwidth"].span, "make two modules of it")
        elif not for_nodes and not for_links:
            hint = "add a resource, such as cpu = 64, or bandwidth = 100 Gbps"
            scope.report(Code.MISSING_ATTRIBUTE, "this module adds nothing", statement.span, hint)
        for name in scope.declared(statement.lists[0]):
            if name.text in modules:
                scope.duplicate(f"the module '{name.text}'", name.span, modules[name.text].span)
                continue
            modules[name.text] = Module(
                name.text,
                block.amounts.get("price", Fraction(0)),
                scope.whole(block, "at_most") or 0,
                {resource: block.amounts[resource] for resource in sold if resource in block.amounts},
                block.amounts.get("bandwidth"),
                span=name.span,
                attribute_spans=block.spans(),
            )
    return modules
