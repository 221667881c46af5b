"""What a node or a link may say of itself, wherever it is said: in a statement, a default, an update or an import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from nsdplang.errors.diagnostics import Span
from nsdplang.language.codes import Code
from nsdplang.language.scope import Block, Scope
from nsdplang.language.values import PLAIN, RATE, TIME
from nsdplang.spec import Arc, Module

LINK_NUMBERS = {"bandwidth": RATE, "delay": TIME, "price_per_gbps": PLAIN}
LINK_OTHERS = ("modules", "risks", "safe")


@dataclass
class Site:
    """A node before its defaults and updates."""

    kind: str
    span: Span | None
    amounts: dict[str, Fraction]  # by attribute
    spans: dict[str, Span] = field(default_factory=dict)
    position: tuple[float, float] | None = None
    modules: tuple[str, ...] | None = None


class Attributes:
    """A resource called `fixed_cost` or `modules` keeps that name on nodes."""

    def __init__(self, scope: Scope, resources: Sequence[str], modules: Mapping[str, Module]) -> None:
        self._scope, self.modules, self.resources = scope, modules, resources
        self.node_numbers = dict.fromkeys([*resources, *(f"price.{name}" for name in resources), "fixed_cost"], PLAIN)
        self.node_others = () if "modules" in resources else ("modules",)

    def node_modules(self, block: Block) -> tuple[str, ...] | None:
        return self._modules_for("node", block) if self.node_others and "modules" in block.attributes else None

    def link_values(self, block: Block) -> dict[str, Any]:
        """What the block states, by the name of its field in Arc."""
        scope, stated = self._scope, block.attributes
        values: dict[str, Any] = block.amounts.copy()
        if not values.keys() <= LINK_NUMBERS.keys():
            values = {key: values[key] for key in LINK_NUMBERS if key in values}
        if "modules" in stated:
            values["modules"] = self._modules_for("link", block)
        if "risks" in stated:
            values["risks"] = tuple(dict.fromkeys(name.text for name in scope.declared(scope.listed(stated["risks"]))))
        if "safe" in stated:
            values["safe"] = scope.word(block, "safe", ("true", "false")) == "true"
        return values

    def arcs(
        self,
        ends: tuple[str, str],
        directed: bool,
        values: Mapping[str, Any],
        span: Span | None,
        spans: Mapping[str, Span] | None,
    ) -> list[Arc]:
        """`values` are fields of Arc, and hold a delay."""
        if ends[0] == ends[1]:
            self._scope.report(Code.SELF_REFERENCE, f"this links {ends[0]} to itself", span)
        ways = [ends] if directed else [ends, ends[::-1]]
        return [Arc(*way, **values, two_way=not directed, span=span, attribute_spans=spans) for way in ways]

    def _modules_for(self, buyer: str, block: Block) -> tuple[str, ...]:
        names = self._scope.resolved(self._scope.listed(block.attributes["modules"]), self.modules, "module")
        for name in names:
            module = self.modules[name.text]
            adds, suits = ("resources", "node") if module.bandwidth is None else ("bandwidth", "link")
            if suits != buyer and bool(module.resources) != (module.bandwidth is not None):
                message = f"the module {name.text} adds {adds}, so it is for a {suits}, not for a {buyer}"
                self._scope.report(Code.WRONG_KIND, message, name.span)
        return tuple(dict.fromkeys(name.text for name in names))
