"""Checking `minimize`: a sum of terms with non-negative weights."""

from contextlib import suppress
from fractions import Fraction

from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.language.codes import Code
from nsdplang.language.scope import Scope
from nsdplang.language.syntax import Expression, Name, Operation
from nsdplang.language.values import PLAIN, InvalidError, Values
from nsdplang.spec import DEFAULT_OBJECTIVE, TERMS, Objective

_Sum = dict[str, Fraction]  # weights by term; "" holds the constant


def check_objective(scope: Scope) -> Objective:
    statement, values = scope.single("minimize"), scope.values
    if statement and statement.value is not None:
        with suppress(InvalidError):
            weights, span = _linear(values, statement.value), statement.value.span
            if weights.pop("", 0):
                taken = [term for term in TERMS[3:] if values.is_param(term)]
                hint = (
                    f"{taken[0]} is a param here, and so not a term" if taken else f"its terms are {', '.join(TERMS)}"
                )
                raise values.wrong(Code.OBJECTIVE, "the objective has a constant", span, hint)
            for term, weight in weights.items():
                if weight < 0:
                    raise values.wrong(Code.OBJECTIVE, f"the weight on {term} cannot be negative", span)
                if weight and not Fraction(1, 10**18) <= weight <= 10**18:
                    raise values.wrong(Code.RANGE, f"the weight on {term} must be between 1e-18 and 1e18", span)
            return Objective(*(weights.get(term, Fraction(0)) for term in TERMS), span=statement.span)
    return DEFAULT_OBJECTIVE


def _linear(values: Values, expression: Expression) -> _Sum:
    if isinstance(expression, Name):
        # Past the first three terms a param wins, so that a new term never takes an old name.
        if expression.text in TERMS[: 3 if values.is_param(expression.text) else None]:
            return {expression.text: Fraction(1)}
        if not values.is_param(expression.text) and (hint := did_you_mean(expression.text, TERMS)):
            raise values.wrong(Code.UNKNOWN_NAME, f"unknown term '{expression.text}'", expression.span, hint)
    if not isinstance(expression, Operation) or expression.rest[0][0] == "==":
        return {"": values.amount(expression, PLAIN, "a weight", signed=True)}
    total = _linear(values, expression.first)
    for operator, operand in expression.rest:
        other = _linear(values, operand)
        if operator in "+-":
            sign = 1 if operator == "+" else -1
            total = {term: total.get(term, Fraction(0)) + sign * other.get(term, 0) for term in total | other}
            continue
        if operator == "*" and total.keys() == {""}:
            total, other = other, total
        if other.keys() != {""}:
            raise values.wrong(Code.OBJECTIVE, "a term can be multiplied or divided only by a number", operand.span)
        if operator == "/" and not other[""]:
            raise values.wrong(Code.RANGE, "division by zero", operand.span)
        total = {term: weight * other[""] ** (1 if operator == "*" else -1) for term, weight in total.items()}
        values.check_length(
            max(total.values(), key=lambda weight: abs(weight.numerator) + weight.denominator), operand.span
        )
    return total
