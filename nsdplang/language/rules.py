"""Checking the rules between slices: isolation, separation, subnets, pins, spreading, protection and limits."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Literal

from nsdplang.language.codes import Code
from nsdplang.language.functions import Functions
from nsdplang.language.scope import Block, Scope
from nsdplang.language.syntax import Everything, Name, Pattern, Reference, Statement
from nsdplang.language.values import PLAIN, POLICIES, InvalidError
from nsdplang.spec import TERMS, Group, Isolation, Limit, NetworkFunctionLimit, PlacementRule, Separation, Slice, Spread

_PARTIAL_COUNTS = {"partialDP": 3, "partialCP": 4}


class RuleChecker:
    def __init__(self, scope: Scope, slices: Mapping[str, Slice], functions: Functions) -> None:
        self._scope, self._slices, self._functions = scope, slices, functions
        self._planes = {p: [f.name for f in functions.values() if f.plane == p] for p in ("data", "control")}

    def isolations(self, chain: Sequence[str]) -> Iterator[Isolation]:
        for statement in self._scope.stated("isolate"):
            block = self._scope.block(statement, {}, ["functions", "peers"])
            functions, peers = (self._function_list(block, key) for key in ("functions", "peers"))
            yield Isolation(*self._sides(statement), functions, peers, span=statement.span)
        if policy := self._scope.single("sharing"):
            with suppress(InvalidError):
                shared = self._shared_by(policy, chain)
                if barred := tuple(name for name in self._functions if name not in shared):
                    slices = tuple(self._slices)
                    yield Isolation(slices, slices, barred, tuple(self._functions), span=policy.span)

    def separations(self) -> Iterator[Separation]:
        for statement in self._scope.stated("separate"):
            self._scope.block(statement, {})
            yield Separation(*self._sides(statement), span=statement.span)

    def groups(self, isolations: Sequence[Isolation], separations: Sequence[Separation]) -> Iterator[Group]:
        scope = self._scope
        for name, statement in scope.by_name("group").items():
            block = scope.block(statement, {}, ["slices", "same_split"])
            scope.require(block, "slices", statement, "[a, b]")
            listed = scope.listed(block.attributes["slices"]) if "slices" in block.attributes else []
            same_split = scope.word(block, "same_split", ("true", "false")) == "true"
            group = Group(name, scope.distinct(listed, self._slices, "slice"), same_split, span=statement.span)
            if len(group.slices) < 2:
                scope.report(Code.NO_EFFECT, "a group of fewer than two slices has no effect", statement.span)
            scope.spend(len(group.slices) ** 2 * len([*isolations, *separations]) // 10, statement.span)
            rules: list[Isolation | Separation] = [*isolations, *separations]
            for rule in rules:
                self._check_together(group, rule)
            yield group

    def placement_rules(self, nodes: Collection[str]) -> Iterator[PlacementRule]:
        scope = self._scope
        for statement in scope.stated("pin", "avoid"):
            kind: Literal["pin", "avoid"] = "pin" if statement.keyword == "pin" else "avoid"
            functions = self._named_functions(statement.lists[0])
            chosen = len(statement.lists) == 3
            slices = scope.distinct(statement.lists[1], self._slices, "slice") if chosen else tuple(self._slices)
            if (
                functions
                and slices
                and not any({*self._slices[s].chain, *self._slices[s].uses} & {*functions} for s in slices)
            ):
                scope.report(Code.NO_EFFECT, "none of these slices has one of these functions", statement.span)
            yield PlacementRule(
                kind,
                slices,
                functions,
                scope.distinct(statement.lists[-1], nodes, "node"),
                span=statement.span,
            )

    def slices(self) -> Iterator[Slice]:
        """The slices, with what `spread` and `protect` say of them."""
        scope, spreads = self._scope, self._spreads()
        protected = {
            name: statement.span
            for statement in reversed(scope.stated("protect"))
            for name in scope.distinct(statement.lists[0], self._slices, "slice")
        }
        for name, item in self._slices.items():
            spread = tuple(spreads[name, function] for function in item.chain if (name, function) in spreads)
            spans = {**(item.attribute_spans or {}), **({"protect": protected[name]} if name in protected else {})}
            yield replace(item, spread=spread, protected=name in protected, attribute_spans=spans)

    def limits(self) -> tuple[NetworkFunctionLimit | None, tuple[Limit, ...]]:
        values, on_count, on_terms = self._scope.values, None, []
        for name, statement in self._scope.by_name("limit").items():
            assert statement.value is not None
            with suppress(InvalidError):
                if name == "network_functions":
                    on_count = NetworkFunctionLimit(values.whole(statement.value, name), span=statement.span)
                elif name in TERMS:
                    on_terms.append(Limit(name, values.amount(statement.value, PLAIN, "a limit"), span=statement.span))
                else:
                    self._scope.unknown("limit", name, statement.name().span, ["network_functions", *TERMS])
        return on_count, tuple(on_terms)

    def _spreads(self) -> dict[tuple[str, str], Spread]:
        """By slice and function. Every statement holds, so of two that meet the lower `at_most` counts."""
        scope, spreads = self._scope, dict[tuple[str, str], Spread]()
        for statement in scope.stated("spread"):
            block = scope.block(statement, {"at_most": PLAIN})
            functions, most = self._data_functions(statement.lists[0]), scope.whole(block, "at_most")
            slices = scope.distinct(statement.lists[1], self._slices, "slice") if statement.lists[1:] else self._slices
            scope.spend(len(slices) * len(functions), statement.span)
            pairs = [(name, own) for name in slices for own in self._slices[name].chain if own in functions]
            if functions and slices and not pairs:
                scope.report(Code.NO_EFFECT, "none of these slices has one of these functions", statement.span)
            for pair in pairs:
                earlier = spreads.get(pair)
                if earlier is None or (most is not None and (earlier.at_most is None or most < earlier.at_most)):
                    spreads[pair] = Spread(pair[1], most, span=statement.span, attribute_spans=block.spans())
        return spreads

    def _data_functions(self, references: Sequence[Reference]) -> set[str]:
        """`*` and a pattern choose among the data functions, and a control function that is named is an error."""
        names: set[str] = set()
        for reference in references:
            if isinstance(reference, Everything | Pattern):
                names.update(self._scope.distinct([reference], self._planes["data"], "function"))
                continue
            for name in self._named_functions([reference]):
                if self._functions[name].plane == "data":
                    names.add(name)
                else:
                    message = f"{name} is a control function, and only data functions can be spread"
                    self._scope.report(Code.WRONG_KIND, message, reference.span)
        return names

    def _sides(self, statement: Statement) -> tuple[tuple[str, ...], tuple[str, ...]]:
        slices, others = (self._scope.distinct(side, self._slices, "slice") for side in statement.lists)
        named = all(isinstance(reference, Name) for side in statement.lists for reference in side)
        if named and len(slices) == 1 and slices == others:
            self._scope.report(
                Code.SELF_REFERENCE, f"cannot {statement.keyword} {slices[0]} from itself", statement.span
            )
        return slices, others

    def _function_list(self, block: Block, key: str) -> tuple[str, ...]:
        if key not in block.attributes:
            return tuple(self._functions)
        return self._named_functions(self._scope.listed(block.attributes[key]))

    def _named_functions(self, references: Sequence[Reference]) -> tuple[str, ...]:
        """The words `data` and `control` stand for a whole plane, unless a function has that name."""
        names: list[str] = []
        for reference in references:
            if isinstance(reference, Name) and reference.text in self._planes.keys() - self._functions.keys():
                names += self._planes[reference.text]
            else:
                names += self._scope.distinct([reference], self._functions, "function")
        return tuple(dict.fromkeys(names))

    def _shared_by(self, statement: Statement, chain: Sequence[str]) -> Collection[str]:
        block = self._scope.block(statement, {"count": PLAIN})
        policy = self._scope.values.word(statement.name(), POLICIES, "the sharing policy")
        if policy in ("hard", "flat"):
            return self._functions if policy == "flat" else ()
        count = _PARTIAL_COUNTS.get(policy)
        if count and "count" in block.amounts:
            count = self._scope.values.whole(block.attributes["count"].value, "count")
        data = list(dict.fromkeys([*chain, *self._planes["data"]]))
        return (data if policy.endswith("DP") else self._planes["control"])[:count]

    def _check_together(self, group: Group, rule: Isolation | Separation) -> None:
        required = [self._slices[name] for name in group.slices if self._slices[name].value is None]
        slices, others = set(rule.slices), set(rule.others)
        for one, other in combinations(required, 2):
            if not ((one.name in slices and other.name in others) or (other.name in slices and one.name in others)):
                continue
            for function in (name for name in one.uses if name in other.uses):
                if isinstance(rule, Separation) or (function in rule.functions and function in rule.peers):
                    how = "separate" if isinstance(rule, Separation) else "isolated"
                    message = f"{one.name} and {other.name} are {how}, but as subnets they must share {function}"
                    self._scope.report(Code.CONTRADICTION, message, group.span, f"the rule is at {rule.span}")
                    return
