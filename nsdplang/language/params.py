"""Params, and the values that a caller puts in their place."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.language.codes import Code, Findings
from nsdplang.language.literals import written_quantity
from nsdplang.language.parser import parse
from nsdplang.language.syntax import Expression, Statement
from nsdplang.language.values import InvalidError, Quantity, Values, called


def check_params(
    statements: Sequence[Statement],
    overrides: Mapping[str, object],
    findings: Findings,
    evaluator: Callable[[Mapping[str, Expression], Findings], Values] = Values,
) -> tuple[Values, dict[str, str]]:
    """The evaluator, and each param's value as text."""
    declared: dict[str, Statement] = {}
    for statement in (statement for statement in statements if statement.keyword == "param"):
        declared.setdefault(statement.name().text, statement)
    own = {name: statement.value for name, statement in declared.items() if statement.value is not None}
    given: dict[str, Expression] = {}
    for name, value in overrides.items():
        if name not in own:
            hint = did_you_mean(str(name), own) or (
                f"it has {', '.join(own)}" if own else f"declare it: param {name} = 1"
            )
            findings.add(Code.OVERRIDE, f"cannot set {name}: the spec has no such param", None, hint)
        elif (expression := _override(name, value)) is not None:
            given[name] = expression
        else:
            findings.add(Code.OVERRIDE, f"cannot set {name}: {value!r} is not a value", declared[name].span)
    values, unchanged, shown = evaluator(own | given, findings), Values(own, findings), {}
    for name, statement in declared.items():
        with suppress(InvalidError):
            value, original = (source.param(name, statement.span) for source in (values, unchanged))
            if isinstance(value, Quantity):
                shown[name] = written_quantity(*value)
                if isinstance(original, Quantity) and original.dimension != value.dimension and name in given:
                    message = f"cannot set {name} to {called(value.dimension)}: it is {called(original.dimension)}"
                    findings.add(Code.OVERRIDE, message, statement.span)
            else:
                shown[name] = value if isinstance(value, str) else f"{value[0]}..{value[1]}"
    return values, shown


def _override(name: str, value: object) -> Expression | None:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    with suppress(SpecError):
        statements = parse(f"param _ = {text}", f"<value of {name}>", Findings())
        return statements[0].value if len(statements) == 1 and "#" not in text else None
    return None
