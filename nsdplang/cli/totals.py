"""What each import read, as `nsdp check` shows it."""

from nsdplang.errors.diagnostics import printable
from nsdplang.importers.findings import counted
from nsdplang.spec import FileTotals
from nsdplang.spec.units import show_number, show_rate

_MOST_SLICES = 8


def as_json(totals: FileTotals) -> dict[str, object]:
    return {
        "file": totals.file,
        "sheet": totals.sheet,
        "sites": totals.sites,
        "resources": {name: float(amount) for name, amount in totals.resources.items()},
        "links": totals.links,
        "capacity": float(totals.capacity),
        "links_without_capacity": totals.links_without_capacity,
        "demands": totals.demands,
        "traffic": float(totals.traffic),
        "downlink": float(totals.downlink),
        "traffic_by_slice": {name: float(rate) for name, rate in totals.traffic_by_slice.items()},
        "scale": float(totals.scale),
    }


def as_line(totals: FileTotals) -> str:
    parts = [counted(totals.sites, "site")] * bool(totals.sites)
    parts += [f"{name} {show_number(amount)}" for name, amount in totals.resources.items()]
    if totals.links:
        parts.append(counted(totals.links, "link"))
        if (stated := totals.links - totals.links_without_capacity) == totals.links:
            parts.append(f"capacity {show_rate(totals.capacity)}")
        else:
            parts.append(f"capacity {show_rate(totals.capacity)} on {stated:,} of them" if stated else "no capacity")
    if totals.demands:
        shares = [f"{name} {show_rate(rate)}" for name, rate in totals.traffic_by_slice.items()]
        by_slice = f" ({', '.join(shares)})" if 1 < len(shares) <= _MOST_SLICES else ""
        parts += [counted(totals.demands, "demand"), f"traffic {show_rate(totals.traffic)}{by_slice}"]
        parts += [f"downlink {show_rate(totals.downlink)}"] * bool(totals.downlink)
    parts += [f"before a scale of {show_number(totals.scale)}"] * (totals.scale != 1)
    sheet = f", sheet {totals.sheet}" if totals.sheet else ""
    return printable(f"  {totals.file}{sheet}: {', '.join(parts) or 'nothing'}")
