"""The units of rates and times, and quantities written for people to read."""

from collections.abc import Mapping
from fractions import Fraction

RATE_UNITS = {name: Fraction(1000) ** power for power, name in enumerate(["bps", "kbps", "Mbps", "Gbps", "Tbps"])}
TIME_UNITS = {name: Fraction(1000) ** (power - 3) for power, name in enumerate(["ns", "us", "ms", "s"])}


def show_rate(bits_per_second: Fraction | float) -> str:
    return _show(bits_per_second, RATE_UNITS)


def show_time(seconds: Fraction | float) -> str:
    return _show(seconds, TIME_UNITS) if seconds else "0 ms"


def show_number(value: Fraction | float) -> str:
    return f"{float(value):.10g}"


def _show(value: Fraction | float, units: Mapping[str, Fraction]) -> str:
    unit = next((name for name in reversed(list(units)) if value >= units[name]), next(iter(units)))
    return f"{float(value / units[unit]):.6g} {unit}"
