"""`update link`, `remove link` and `remove node`: changing a network that is stated or imported elsewhere."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from nsdplang.language.attributes import LINK_NUMBERS, LINK_OTHERS, Attributes
from nsdplang.language.codes import Code
from nsdplang.language.scope import Scope
from nsdplang.language.syntax import Statement
from nsdplang.language.values import InvalidError, Quantity, Value
from nsdplang.spec import Arc, Spec

_SWITCH: dict[Value, bool] = {"true": True, "false": False, Quantity(Fraction(1)): True, Quantity(Fraction(0)): False}


def changed_arcs(scope: Scope, attributes: Attributes, arcs: list[Arc], nodes: Collection[str]) -> tuple[Arc, ...]:
    """Updates count in their order, and an arc that is removed stays so, wherever that is said."""
    statements, removed = scope.stated("update link", "remove link"), set[int]()
    leaving: dict[str, list[int]] = defaultdict(list)
    for index, arc in enumerate(arcs if statements else ()):
        leaving[arc.source].append(index)
    for statement in statements:
        chosen = _chosen(scope, statement, arcs, leaving, nodes)
        if statement.keyword == "remove link":
            if _holds(scope, statement):
                removed |= chosen
                _check_not_replaced(scope, statement, [arcs[index] for index in sorted(chosen)])
            continue
        block = scope.block(statement, LINK_NUMBERS, LINK_OTHERS)
        if not statement.attributes:
            scope.report(Code.NO_EFFECT, "this changes nothing", statement.span, "add { bandwidth = 100 Gbps }")
        values, spans = attributes.link_values(block), block.spans()
        for index in chosen:
            arcs[index] = replace(
                arcs[index], **values, attribute_spans={**(arcs[index].attribute_spans or {}), **spans}
            )
    return tuple(arc for index, arc in enumerate(arcs) if index not in removed)


def without_removed_nodes(spec: Spec, scope: Scope) -> Spec:
    """A node takes its links and demands with it, and a slice goes with its last demand."""
    gone: set[str] = set()
    nodes = spec.node
    for statement in scope.stated("remove node"):
        named = scope.distinct(statement.lists[0], nodes, "node")
        if _holds(scope, statement):
            gone.update(named)
            scope.spend(sum(len(item.demands) for item in spec.slices) // 100, statement.span)
            spec = _without_uses(spec, gone, statement, scope)
    if not gone:
        return spec
    arcs = tuple(arc for arc in spec.arcs if arc.source not in gone and arc.target not in gone)
    return replace(spec, nodes=tuple(node for node in spec.nodes if node.name not in gone), arcs=arcs)


def _holds(scope: Scope, statement: Statement) -> bool:
    """`when` is true or false, or 1 or 0."""
    when = scope.block(statement, {}, ["when"]).attributes.get("when")
    if when is None:
        return True
    with suppress(InvalidError):
        value = scope.values.evaluate(when.value)
        if value not in _SWITCH:
            hint = "compare a param, as in when = cut == 2"
            scope.report(Code.WRONG_VALUE, "when must be true or false, or 1 or 0", when.value.span, hint)
        return _SWITCH.get(value, False)
    return False


def _check_not_replaced(scope: Scope, statement: Statement, removed: Sequence[Arc]) -> None:
    """Statements have no order, but one who removes a link and then states it again means to replace it."""
    here = statement.span
    later = [arc for arc in removed if arc.span and arc.span.file == here.file and arc.span.line > here.line]
    if later and len(later) < len(removed):
        hint = "statements count in any order; to replace a link, write 'update link'"
        scope.report(Code.NO_EFFECT, f"this link is removed too, by line {here.line}", later[0].span, hint)


def _chosen(
    scope: Scope, statement: Statement, arcs: Sequence[Arc], leaving: dict[str, list[int]], nodes: Collection[str]
) -> set[int]:
    def between(sources: set[str], targets: set[str]) -> Iterator[int]:
        scope.spend(sum(len(leaving[source]) for source in sources) // 10, statement.span)
        return (index for source in sources for index in leaving[source] if arcs[index].target in targets)

    errors = scope.findings.errors
    left, right = (set(scope.distinct(side, nodes, "node")) for side in statement.lists)
    forth, back = set(between(left, right)), set(between(right, left))
    chosen = forth if statement.arrows[0].text == "->" else forth | back
    if not chosen and scope.findings.errors == errors:
        hint = "a link runs the other way" if back else None
        if not back and len(left) == 1 and (ends := sorted({arcs[index].target for index in leaving[min(left)]})):
            hint = f"{min(left)} is linked to {', '.join(ends[:8])}" + (" and more" if ends[8:] else "")
        scope.report(Code.NO_MATCH, "no link joins these nodes", statement.span, hint)
    return chosen


def _without_uses(spec: Spec, gone: set[str], statement: Statement, scope: Scope) -> Spec:
    slices = [
        replace(item, demands=tuple(d for d in item.demands if d.origin not in gone and d.target not in gone))
        for item in spec.slices
    ]
    lost = sum(len(old.demands) - len(new.demands) for old, new in zip(spec.slices, slices, strict=True))
    emptied = [new.name for old, new in zip(spec.slices, slices, strict=True) if old.demands and not new.demands]
    if lost:
        message = f"this also removes {lost} demand{'s' * (lost > 1)}"
        message += f", and so the slice{'s' * (len(emptied) > 1)} {', '.join(emptied)}" if emptied else ""
        scope.report(Code.DEMANDS_REMOVED, message, statement.span)
    spec = _without_slices(replace(spec, slices=tuple(slices)), set(emptied))
    rules = []
    for rule in spec.placement_rules:
        if left := tuple(node for node in rule.nodes if node not in gone):
            rules.append(replace(rule, nodes=left))
        elif rule.kind == "pin" and rule.nodes:
            message = "this removes the last node to which functions are pinned"
            scope.report(Code.CONTRADICTION, message, statement.span, f"the pin is at {rule.span}")
    return replace(spec, placement_rules=tuple(rules))


def _without_slices(spec: Spec, gone: set[str]) -> Spec:
    def left(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in gone)

    isolations = (replace(rule, slices=left(rule.slices), others=left(rule.others)) for rule in spec.isolations)
    separations = (replace(rule, slices=left(rule.slices), others=left(rule.others)) for rule in spec.separations)
    return replace(
        spec,
        slices=tuple(item for item in spec.slices if item.name not in gone),
        isolations=tuple(rule for rule in isolations if rule.slices and rule.others),
        separations=tuple(rule for rule in separations if rule.slices and rule.others),
        groups=tuple(replace(rule, slices=kept) for rule in spec.groups if (kept := left(rule.slices))),
        common_splits=tuple(replace(rule, slices=kept) for rule in spec.common_splits if (kept := left(rule.slices))),
        placement_rules=tuple(replace(r, slices=kept) for r in spec.placement_rules if (kept := left(r.slices))),
    )
