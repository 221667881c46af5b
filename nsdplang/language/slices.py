"""Checking slices, with their templates, demands and splits."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product, takewhile

from nsdplang.errors.diagnostics import Span
from nsdplang.language.codes import Code
from nsdplang.language.functions import Functions, applies, check_chain, check_connections
from nsdplang.language.imported import ImportedDemand, ImportedParts
from nsdplang.language.scope import NO_BLOCK, Block, Scope
from nsdplang.language.sources import BUILT_IN
from nsdplang.language.syntax import Expression, Name, Reference, Statement
from nsdplang.language.values import PLAIN, RATE, TIME, InvalidError, Quantity
from nsdplang.spec import CommonSplit, Demand, Node, Slice

_RATES = {"rate": RATE, "downlink": RATE}
_NUMBERS = {"ues": PLAIN, "max_latency": TIME, **_RATES, "value": PLAIN}
_ZERO = Fraction(0)

_Split = tuple[int, int | None]
_FREE: _Split = 0, None


class SliceChecker:
    def __init__(self, scope: Scope, nodes: Mapping[str, Node], functions: Functions) -> None:
        self._scope, self._nodes, self._functions = scope, nodes, functions
        self._chains = {
            id(line): check_chain(scope, line, functions)
            for statement in scope.stated("slice", "template")
            for line in statement.body
            if line.keyword == "chain"
        }
        default = scope.single("chain")
        self.chain = check_chain(scope, default, functions) if default else ()
        self._has_default = default is not None
        chains = [self.chain, *self._chains.values()]
        self._connections = check_connections(scope, scope.stated("connect"), functions, chains)
        for name in functions.keys() - {name for chain in chains for name in chain}:
            if functions[name].plane == "data":
                hint = "add it to a line such as: chain " + " -> ".join([*self.chain, name])
                scope.report(Code.NOT_IN_CHAIN, f"the data function {name} is in no chain", functions[name].span, hint)
        self._templates = self._declarations("template")
        self._split_line = scope.single("split")
        self._split = self._split_of(self._split_line.value, self.chain, "same") if self._split_line else None

    def check(self, parts: ImportedParts) -> tuple[tuple[Slice, ...], tuple[CommonSplit, ...]]:
        declarations = self._declarations("slice")
        imported: dict[str, list[ImportedDemand]] = {name: [] for name in declarations}
        for demand in parts.demands(declarations):
            imported[demand.slice].append(demand)
        for _, statement in self._templates.values():
            self._scope.block(statement, _NUMBERS, ["split"])
        slices = tuple(self._slice(name, statement, imported[name.text]) for name, statement in declarations.values())
        used = {name for item in slices for name in item.uses}
        for name, function in self._functions.items() if slices else ():
            is_own = function.span and function.span.file not in BUILT_IN
            if function.plane == "control" and name not in used and is_own:
                message = f"no slice uses the control function {name}"
                self._scope.report(Code.UNUSED_FUNCTION, message, function.span, f"add 'uses {name}' to a slice")
        if self._split_line and self._split == "same":
            return slices, (CommonSplit(tuple(declarations), span=self._split_line.span),)
        return slices, ()

    def _declarations(self, keyword: str) -> dict[str, tuple[Name, Statement]]:
        found: dict[str, tuple[Name, Statement]] = {}
        for statement in self._scope.stated(keyword):
            for name in self._scope.declared(statement.lists[0]):
                if name.text in found:
                    self._scope.duplicate(f"the {keyword} '{name.text}'", name.span, found[name.text][0].span)
                found.setdefault(name.text, (name, statement))
        return found

    def _layers(self, statement: Statement) -> list[Statement]:
        """The slice's templates, the most general first, and then the slice itself."""
        layers, seen = [statement], set()
        while len(layers[-1].lists) > 1:
            base = layers[-1].name(1)
            if base.text not in self._templates:
                self._scope.unknown("template", base.text, base.span, self._templates)
                break
            if base.text in seen:
                self._scope.report(Code.CYCLE, f"the template {base.text} is based on itself", base.span)
                break
            self._scope.spend(1, base.span)
            seen.add(base.text)
            layers.append(self._templates[base.text][1])
        return layers[::-1]

    def _slice(self, name: Name, statement: Statement, imported: list[ImportedDemand]) -> Slice:
        scope, layers = self._scope, self._layers(statement)
        scope.spend(len(self._connections) + len(self.chain), name.span)
        block, chain = NO_BLOCK, self.chain
        for layer in layers:
            block = scope.block(layer, _NUMBERS, ["split"]).over(block)
            if line := scope.single("chain", layer.body):
                chain = self._chains[id(line)]
                if [f for f in self.chain if f in chain] != [f for f in chain if f in self.chain]:
                    scope.report(Code.CHAIN_ORDER, "this chain is in another order than the default one", line.span)
        lines = [line for layer in layers for line in layer.body]
        uses = tuple(dict.fromkeys(used for line in lines if line.keyword == "uses" for used in self._uses(line)))
        connections = {pair: link for pair, link in self._connections.items() if applies(pair, chain, uses)}
        for layer in layers:
            own = check_connections(
                scope, [line for line in layer.body if line.keyword == "connect"], self._functions, [chain]
            )
            for pair, link in own.items():
                if not applies(pair, chain, uses):
                    lacking = next(end for end in pair if end not in (*chain, *uses))
                    scope.report(Code.WRONG_KIND, f"{name.text} does not have the function {lacking}", link.span)
            connections |= own

        demands = [demand for line in lines if line.keyword == "demand" for demand in self._demands(line, block)]
        demands += (self._imported_demand(demand, block) for demand in imported)
        if not imported and not any(line.keyword == "demand" for line in lines):
            hint = "add a line such as: demand du -> cloud { rate = 100 Mbps }"
            scope.report(Code.EMPTY_SLICE, f"the slice {name.text} has no demand", name.span, hint)

        spans, (least, most) = block.spans(), self._own_split(block, chain)
        if self._split_line:
            spans.setdefault("split", self._split_line.span)
        amounts = block.amounts
        return Slice(
            name.text,
            chain,
            tuple(demands),
            uses,
            tuple(connections.values()),
            amounts.get("ues", Fraction(0)),
            amounts.get("max_latency"),
            least,
            most,
            amounts.get("value"),
            span=name.span,
            attribute_spans=spans,
        )

    def _uses(self, line: Statement) -> Iterator[str]:
        for name in self._scope.resolved(line.lists[0], self._functions, "function"):
            if self._functions[name.text].plane == "control":
                yield name.text
            else:
                hint = "a slice runs the data functions of its chain"
                self._scope.report(Code.WRONG_KIND, f"{name.text} is not a control function", name.span, hint)

    def _demands(self, line: Statement, of_slice: Block) -> Iterator[Demand]:
        scope = self._scope
        block = scope.block(line, _RATES).over(of_slice)
        scope.require(block, "rate", line, "100 Mbps")
        if line.arrows[0].text != "->":
            scope.report(
                Code.SYNTAX,
                "a demand runs one way: write ->",
                line.arrows[0].span,
                "the way back is its downlink, such as { rate = 50 Mbps, downlink = 600 Mbps }",
            )
        left, right = line.lists
        origins, targets = self._ends(left, "access"), self._ends(right, "app")
        scope.spend(len(origins) * len(targets), line.span)
        for ends in product(origins, targets):
            yield self._demand(*ends, block.amounts, line.span)

    def _ends(self, references: Sequence[Reference], kind: str) -> list[Name]:
        """An area holds nodes of every kind, and only those of this kind are meant."""
        names = self._scope.resolved(references, self._nodes, "node")
        ends = [name for name in names if not self._scope.is_from_area(name) or self._nodes[name.text].kind == kind]
        if names and not ends:
            self._scope.report(Code.NO_MATCH, f"no {kind} node is within this area", names[0].span)
        return ends

    def _imported_demand(self, demand: ImportedDemand, of_slice: Block) -> Demand:
        span, stated = demand.origin.span, {"rate": demand.rate, "downlink": demand.downlink}
        if demand.rate is None and "rate" not in of_slice.attributes:
            self._scope.report(Code.MISSING_ATTRIBUTE, "this demand has no rate", span, "give the import a rate")
        rates = of_slice.amounts | {key: rate for key, rate in stated.items() if rate is not None}
        return self._demand(demand.origin, demand.target, rates, span)

    def _demand(self, origin: Name, target: Name, rates: Mapping[str, Fraction], span: Span) -> Demand:
        for end, kind, verb in ((origin, "access", "starts"), (target, "app", "ends")):
            if end.text not in self._nodes:
                self._scope.unknown("node", end.text, end.span, self._nodes)
            elif (found := self._nodes[end.text].kind) != kind:
                message = f"a demand {verb} at an {kind} node, and {end.text} is of the kind {found}"
                self._scope.report(Code.WRONG_KIND, message, end.span)
        return Demand(origin.text, target.text, rates.get("rate", _ZERO), rates.get("downlink", _ZERO), span=span)

    def _own_split(self, block: Block, chain: tuple[str, ...]) -> _Split:
        """The split for all slices counts along the default chain, of which a slice may run only part."""
        own = self._split_of(block.attributes["split"].value, chain) if "split" in block.attributes else None
        if isinstance(own, tuple):
            return own
        if not isinstance(self._split, tuple) or self._split == _FREE:
            return _FREE
        along = self.chain if self._has_default else chain
        least, most = (len(list(takewhile(along[:count].__contains__, chain))) for count in self._split)
        return least, most

    def _split_of(self, value: Expression | None, chain: tuple[str, ...], *words: str) -> _Split | str | None:
        values = self._scope.values
        with suppress(InvalidError):
            assert value is not None
            found = values.evaluate(value)
            if isinstance(found, str):
                if found not in ("free", *words):
                    choices = " or ".join(["a number, a range such as 1..3", "free", *words])
                    raise values.wrong(Code.WRONG_VALUE, f"a split is {choices}", value.span)
                return _FREE if found == "free" else found
            least, most = [values.whole(value, "a split")] * 2 if isinstance(found, Quantity) else found
            if least > most or (chain and most > len(chain)):
                raise values.wrong(
                    Code.RANGE, f"a split must lie within 0..{len(chain)}, the chain's length", value.span
                )
            return least, most
        return None
