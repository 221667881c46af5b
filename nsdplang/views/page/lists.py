"""The page's tables. A long one keeps its first rows, and says which CSV table has them all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from nsdplang.deployment import changes
from nsdplang.spec.units import show_number, show_rate
from nsdplang.views.bill import bill_of, by_module, terms_of
from nsdplang.views.failures import MOST_OF_A_KIND, Outage
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.overview import Overview, slices_in
from nsdplang.views.page.slice_cards import meter
from nsdplang.views.palette import GRADES
from nsdplang.views.phrases import counted, few, show_amount

MOST_ROWS = 1000
_MOST_OPEN_NAMES = 8


def costs(view: Overview) -> Content:
    """Only where money or a limit makes this more than the header's line."""
    usage = view.usage
    if not (usage.transport or usage.fixed_cost or usage.investment or view.spec.limits):
        return None
    rows = []
    for name, amount, weight, limit in terms_of(view):
        if limit is not None or (amount and (weight or name in ("cost", "fixed_cost", "transport", "investment"))):
            share = meter(weight * amount / usage.objective, GRADES[1].colour) if weight * amount else ""
            figures = show_amount(amount), "-" if limit is None else show_number(limit), show_number(weight)
            rows.append(_row(name, *figures, show_amount(weight * amount), share))
    return _table(["Term", "Amount", "Limit", "Weight", "In the objective", "Share"], rows)


def purchases(view: Overview) -> Content:
    if not view.spec.modules:
        return None
    entries = bill_of(view)
    if not entries:
        return tag("p", "Nothing needs to be bought.")
    sums = []
    for whole, own in by_module(entries):
        places = counted(len(own), "link" if own[0].node is None else "node")
        prices = map(show_number, (whole.module.price, whole.total))
        sums.append(_row(tag("b", whole.module.name), places, f"{whole.number:,}", *prices))
    sums.append(_row(tag("b", "Total"), "", "", "", tag("b", show_number(view.usage.investment))))
    rows = [
        _row(
            _place(entry.node) if entry.node else entry.place(view, "↔"),
            entry.goods,
            entry.adds,
            show_number(entry.total),
        )
        for entry in entries[:MOST_ROWS]
    ]
    return tag(
        "div.pair",
        tag("div", _table(["Module", "For", "Count", "Price", "Total"], sums)),
        tag("div", _table(["For", "Buys", "Adds", "Total"], rows, len(entries), "dearest", "purchases")),
    )


def changed(view: Overview) -> Content:
    if not view.is_replanned:
        return None
    found = changes(view.spec, view.design)
    return _table(["Change"], [_row(str(change)) for change in found[:MOST_ROWS]], len(found), "first", "changes")


def hosts(view: Overview) -> Content:
    """A row for each set of sites that a host serves, with the functions and slices for which it does."""
    if not (view.regions.spread and view.regions.served):
        return None
    alike: dict[tuple[str, tuple[str, ...], tuple[str, ...]], list[str]] = defaultdict(list)
    for name, functions in view.regions.hosts.items():
        run = defaultdict(list)
        for function, host_of in functions.items():
            sites = defaultdict(list)
            for site, host in host_of.items():
                if site != host:
                    sites[host].append(site)
            for host, own in sites.items():
                run[host, tuple(own)].append(function)
        for (host, served), types in run.items():
            alike[host, tuple(types), served].append(name)
    largest = sorted(alike, key=lambda key: -len(key[2]))[:MOST_ROWS]
    order = {host: place for place, host in enumerate(dict.fromkeys(key[0] for key in largest))}
    rows = []
    for host, run_types, served in sorted(largest, key=lambda key: order[key[0]]):
        slices = alike[host, run_types, served]
        cells = _place(host), tag("b", ", ".join(run_types)), few(slices, 4), f"{len(served):,}", _names(served)
        rows.append(tag(f"tr.{_each(view, slices)}", [tag("td", cell) for cell in cells]))
    return _table(["Host", "Runs", "For", "Sites", "Which"], rows, len(alike), "largest", "hosts")


def failures(view: Overview, outages: Sequence[Outage]) -> Content:
    if not outages:
        return None
    whole = sum((d.rate + d.downlink for item in view.admitted for d in item.demands), Fraction(0))
    rows = [
        _row(
            str(outage.rank),
            outage.name,
            show_rate(outage.failure.traffic),
            meter(outage.failure.traffic / whole) if whole else "",
            f"{len(outage.failure.lost):,}",
            few(outage.slices, 4),
            counted(len(outage.sites), "site") if len(outage.sites) > 3 else ", ".join(outage.sites),
        )
        for outage in outages
    ]
    note = (
        f"What is lost once backups have taken over, for the {MOST_OF_A_KIND} worst links, risks and nodes. "
        "nsdp stress lists every failure."
    )
    return [
        _table(["Rank", "Fails", "Traffic lost", "Of all traffic", "Demands", "Slices", "From"], rows),
        tag("small", note),
    ]


def network_functions(view: Overview) -> Content:
    packed, bodies = view.design.network_functions, []
    largest = sorted(range(len(packed)), key=lambda index: -sum(packed[index].instances.values()))[:MOST_ROWS]
    for index in sorted(largest):
        nf, loads = packed[index], view.usage.loads[index]
        pools = [
            (tag("b", function), str(count), f"{float(loads.get(function, 0)):.4g}", ", ".join(slices))
            for function, count, slices in view.pools(nf)
        ]
        first, *rest = pools or [(tag("i", "empty"), "", "", "")]
        rows = [_row(str(index + 1), _place(nf.node), *first), *(_row("", "", *pool) for pool in rest)]
        bodies.append(tag(f"tbody.{_each(view, slices_in(nf))}", rows))
    headers = ["NF", "Node", "Function", "Instances", "Load", "Shared by"]
    return _table(headers, bodies, len(packed), "largest", "network_functions")


def nodes(view: Overview) -> Content:
    busiest = view.busiest_nodes()
    rows = [_row(_place(name), view.resources(name), meter(view.usage.node_load[name])) for name in busiest[:MOST_ROWS]]
    return _table(["Node", "Use", "Load"], rows, len(busiest), "fullest", "nodes")


def links(view: Overview) -> Content:
    def direction(arc: int | None) -> tuple[Content, Content]:
        if arc is None:
            return "one-way link", ""
        load = view.usage.arc_load[arc]
        return view.traffic(arc), "no limit" if load is None else meter(load)

    busiest = view.busiest_links()
    rows = [
        _row(view.link_name(arc, "→"), *direction(arc), *direction(view.spec.opposite[arc]))
        for arc in busiest[:MOST_ROWS]
    ]
    return _table(["Link", "Traffic", "Load", "Traffic back", "Load back"], rows, len(busiest), "fullest", "links")


def hubs(view: Overview) -> Content:
    groups = sorted(view.regions.sites_under.items(), key=lambda group: -len(group[1]))
    rows = [_row(_place(hub), f"{len(sites):,}", _names(sites)) for hub, sites in groups[:MOST_ROWS]]
    return _table(["Hub", "Sites", "Which"], rows, len(groups), "largest", "nodes")


def _place(node: str) -> Markup:
    return tag("span.place", node)


def _names(names: Sequence[str]) -> Content:
    if len(names) <= _MOST_OPEN_NAMES:
        return ", ".join(names)
    return tag("details", tag("summary", few(names, 4)), ", ".join(names[3:]))


def _each(view: Overview, slices: Iterable[str]) -> str:
    """The classes that keep a row in sight while one of these slices is chosen."""
    return "each" + "".join(f".s{view.numbers[name]}" for name in slices)


def _row(*cells: Content) -> Markup:
    return tag("tr", [tag("td", cell) for cell in cells])


def _table(headers: Iterable[str], rows: list[Markup], total: int = 0, first: str = "", table: str = "") -> Content:
    if not rows:
        return tag("p", "None.")
    head = tag("thead", tag("tr", [tag("th", header) for header in headers]))
    note = f"The {len(rows):,} {first} of {total:,}. The CSV table {table} has them all."
    scroll = "div.scroll.long" if len(rows) > 100 else "div.scroll"
    return [tag(scroll, tag("table", head, rows), tabindex=0), tag("small", note) if total > len(rows) else None]
