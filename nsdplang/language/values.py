"""Evaluating expressions exactly, with their dimensions, and the params that they use."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.language import syntax
from nsdplang.language.codes import Code, Findings
from nsdplang.language.synonyms import term_hint
from nsdplang.language.syntax import Attribute, Expression, PlainAttribute, WithUnit
from nsdplang.language.units import PLAIN as PLAIN
from nsdplang.language.units import RATE as RATE
from nsdplang.language.units import TIME as TIME
from nsdplang.language.units import Dimension as Dimension
from nsdplang.language.units import unit_hint, unit_named
from nsdplang.spec import TERMS

POLICIES = ("hard", "flat", "sharedDP", "sharedCP", "partialDP", "partialCP")
WORDS = (*POLICIES, "free", "same", "true", "false", "access", "core", "app")

_CALLED = {PLAIN: "a plain number", RATE: "a rate", TIME: "a time"}
_SORTS: dict[type, str] = {str: "a word", tuple: "a range"}
_RANGE_HINT = "a range is written with two dots, such as 1..4"
_MOST_DEPTH = 200
_MOST_BITS = 1000
_LARGEST = 10**18


class Quantity(NamedTuple):
    amount: Fraction
    dimension: Dimension = PLAIN


Value = Quantity | str | tuple[int, int]  # or a word, or an interval of whole numbers


class InvalidError(Exception):
    """A value is wrong, and that has been reported."""


class Values:
    def __init__(self, definitions: Mapping[str, Expression], findings: Findings) -> None:
        self._definitions, self._findings = definitions, findings
        self._known: dict[str, Value | None] = {}
        self._open: list[str] = []
        self._depth = 0
        self._plain = _PlainNumbers()
        self.used: set[str] = set()

    def is_param(self, name: str) -> bool:
        return name in self._definitions

    def param(self, name: str, span: Span) -> Value:
        if name in self._open:
            cycle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise self.wrong(Code.CYCLE, f"the param {name} depends on itself: {cycle}", span)
        if name not in self._known:
            self._open.append(name)
            try:
                self._known[name] = self.evaluate(self._definitions[name])
            finally:
                self._open.pop()
                self._known.setdefault(name, None)
        if (value := self._known[name]) is None:
            raise InvalidError
        return value

    def evaluate(self, expression: Expression) -> Value:
        self._depth += 1
        try:
            if self._depth > _MOST_DEPTH:
                raise self.wrong(Code.LIMIT, f"params and brackets nest more than {_MOST_DEPTH} deep", expression.span)
            return self._evaluate(expression)
        finally:
            self._depth -= 1

    def amount_of(self, attribute: Attribute, dimension: Dimension) -> Fraction | None:
        """None if it is wrong, which has then been reported."""
        if type(attribute) is PlainAttribute:
            plain = self._plain[attribute.number, attribute.unit]
            if plain and plain.dimension == dimension:
                return plain.amount
        try:
            return self.amount(attribute.value, dimension, attribute.key, attribute.key in ("longitude", "latitude"))
        except InvalidError:
            return None

    def amount(self, expression: Expression, dimension: Dimension, what: str, signed: bool = False) -> Fraction:
        amount, found = self.quantity(expression)
        if found != dimension:
            message = f"{what} must be {_CALLED[dimension]}, and this is {called(found)}"
            raise self.wrong(Code.DIMENSION, message, expression.span, _dimension_hint(expression, dimension, found))
        if amount.numerator < 0 and not signed:
            hint = f"'-' subtracts; {_RANGE_HINT}" if _looks_like_range(expression) else None
            raise self.wrong(Code.RANGE, f"{what} cannot be negative", expression.span, hint)
        if not _is_in_range(abs(amount.numerator), amount.denominator):
            raise self.wrong(Code.RANGE, f"{what} must be 0, or between 1e-18 and 1e18 in size", expression.span)
        return amount

    def whole(self, expression: Expression, what: str) -> int:
        amount = self.amount(expression, PLAIN, what)
        if amount.denominator != 1:
            span = expression.span
            hint = _RANGE_HINT if span.text[: span.column].endswith("...") else None
            raise self.wrong(Code.RANGE, f"{what} must be a whole number", span, hint)
        return amount.numerator

    def word(self, expression: Expression, choices: tuple[str, ...], what: str) -> str:
        if isinstance(expression, syntax.Name) and not self.is_param(expression.text):
            value: Value = expression.text
        else:
            value = self.evaluate(expression)
        if not isinstance(value, str) or value not in choices:
            message = f"{what} must be {', '.join(choices[:-1])} or {choices[-1]}"
            raise self.wrong(Code.WRONG_VALUE, message, expression.span, did_you_mean(str(value), choices))
        return value

    def quantity(self, expression: Expression) -> Quantity:
        value = self.evaluate(expression)
        if not isinstance(value, Quantity):
            found = f"the word '{value}'" if isinstance(value, str) else "a range"
            raise self.wrong(Code.WRONG_VALUE, f"expected a number, and this is {found}", expression.span)
        return value

    def check_length(self, amount: Fraction, span: Span) -> None:
        if max(map(int.bit_length, amount.as_integer_ratio())) > _MOST_BITS:
            raise self.wrong(Code.RANGE, "this number is too long or too large", span)

    def wrong(self, code: Code, message: str, span: Span, hint: str | None = None) -> InvalidError:
        self._findings.add(code, message, span, hint)
        return InvalidError()

    def _evaluate(self, expression: Expression) -> Value:
        match expression:
            case syntax.WithUnit(syntax.Number(text), unit) if plain := self._plain[text, unit.text]:
                return plain
            case syntax.Number(text, span):
                if len(text) > 100 or len(text.lower().partition("e")[2].lstrip("+-0")) > 2:
                    raise self.wrong(Code.RANGE, "this number is too long or too large", span)
                return Quantity(Fraction(int(text)) if text.isdigit() else Fraction(text))
            case syntax.Name(text, span):
                return self._named(text, span)
            case syntax.WithUnit(inner, unit, span):
                if (measure := unit_named(unit.text)) is None:
                    raise self.wrong(
                        Code.UNKNOWN_UNIT, f"unknown unit '{unit.text}'", unit.span, self._unit_hint(inner, unit.text)
                    )
                amount, dimension = self.quantity(inner)
                if dimension != PLAIN:
                    raise self.wrong(Code.DIMENSION, f"this is {called(dimension)} already", span)
                return Quantity(amount * measure[0], measure[1])
            case syntax.Operation(first, (("==", second),), span):
                return "true" if self._equal(self.evaluate(first), self.evaluate(second), span) else "false"
            case syntax.Operation(first, rest, span):
                result = self.quantity(first)
                for operator, operand in rest:
                    result = self._apply(operator, result, self.quantity(operand), operand.span)
                    self.check_length(result.amount, span)
                return result
            case syntax.Interval(first, last, _):
                return self.whole(first, "the start of a range"), self.whole(last, "the end of a range")
        raise self.wrong(Code.WRONG_VALUE, "expected one value, and this is a list", expression.span)

    def _unit_hint(self, amount: Expression, unit: str) -> str:
        if self.is_param(unit) or unit in TERMS:
            return f"to multiply by it, write * {unit}"
        if isinstance(amount, syntax.Name) and not self.is_param(amount.text):
            return f'a name with a space goes in double quotes, as in "{amount.text} {unit}"'
        return "multiply with *" if re.fullmatch(r"x\d*", unit) else unit_hint(unit)

    def _named(self, name: str, span: Span) -> Value:
        if name in self._definitions:
            self.used.add(name)
            return self.param(name, span)
        if name in WORDS:
            return name
        hint = did_you_mean(name, [*self._definitions, *WORDS])
        if span.text[span.column - 1 : span.column] in '"\u201c' and name[:1].isdigit():
            hint = "a value is written without quotes"
        elif name.lower() in ("inf", "infinity", "unlimited", "none"):
            hint = "leave a limit out to have none"
        elif span.text.startswith("minimize") and not did_you_mean(name, self._definitions):
            hint = term_hint(name, TERMS)
        raise self.wrong(Code.UNKNOWN_NAME, f"unknown param '{name}'", span, hint)

    def _equal(self, left: Value, right: Value, span: Span) -> bool:
        sorts = [called(v.dimension) if isinstance(v, Quantity) else _SORTS[type(v)] for v in (left, right)]
        if sorts[0] != sorts[1]:
            raise self.wrong(Code.DIMENSION, f"cannot compare {sorts[0]} and {sorts[1]}", span)
        return left == right

    def _apply(self, operator: str, left: Quantity, right: Quantity, span: Span) -> Quantity:
        if operator in "+-":
            if left.dimension != right.dimension:
                message = f"cannot combine {called(left.dimension)} and {called(right.dimension)} with '{operator}'"
                raise self.wrong(Code.DIMENSION, message, span)
            return Quantity(left.amount + (right.amount if operator == "+" else -right.amount), left.dimension)
        if operator == "/" and not right.amount:
            raise self.wrong(Code.RANGE, "division by zero", span)
        (rate, time), (other_rate, other_time) = left.dimension, right.dimension
        if operator == "*":
            return Quantity(left.amount * right.amount, (rate + other_rate, time + other_time))
        return Quantity(left.amount / right.amount, (rate - other_rate, time - other_time))


class _PlainNumbers(dict[tuple[str, str], Quantity | None]):
    """The quick way for a short decimal and its unit. It has None for anything that might be wrong."""

    def __missing__(self, written: tuple[str, str]) -> Quantity | None:
        (whole, _, decimals), unit = written[0].partition("."), written[1]
        digits, measure = whole + decimals, unit_named(unit) if unit else (1, PLAIN)
        if measure is None or len(digits) > 30 or not digits.isdigit():
            return None
        above, below = measure[0].as_integer_ratio()
        size, scale = int(digits) * above, 10 ** len(decimals) * below
        self[written] = found = Quantity(Fraction(size, scale), measure[1]) if _is_in_range(size, scale) else None
        return found


def _is_in_range(size: int, scale: int) -> bool:
    return not size or (size <= scale * _LARGEST and scale <= size * _LARGEST)


def _dimension_hint(expression: Expression, wanted: Dimension, found: Dimension) -> str | None:
    if found == PLAIN:
        return f"give it a unit, such as {'Mbps' if wanted == RATE else 'ms'}"
    if isinstance(expression, WithUnit) and len(expression.unit.text) == 1 and found == RATE:
        letter = expression.unit.text
        return f"'{letter}' alone is a rate's unit; " + ("write 20_000 or 2e4" if wanted == PLAIN else "write ms or us")
    return None


def _looks_like_range(expression: Expression) -> bool:
    return isinstance(expression, syntax.Operation) and [sign for sign, _ in expression.rest] == ["-"]


def called(dimension: Dimension) -> str:
    return _CALLED.get(dimension, "a mix of units")
