"""A result as a few short tables, on one screen."""

from collections.abc import Iterator
from fractions import Fraction

from rich.text import Text

from nsdplang.deployment import changes
from nsdplang.design import Result
from nsdplang.errors.diagnostics import printable
from nsdplang.spec import Slice, Spec
from nsdplang.spec.units import show_number, show_rate, show_time
from nsdplang.views.bill import bill_of, by_module, terms_in_words
from nsdplang.views.overview import Overview, overview_of, slices_in
from nsdplang.views.phrases import briefly, counted, few, named_or_counted, percent, show_gap
from nsdplang.views.screen import HEIGHT, Listing, Screen

_COLOURS = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "unknown": "yellow"}
_WITHOUT_DESIGN = {"infeasible": "no design can meet this spec", "unknown": "no design was found"}
_LARGEST = "the {shown} largest of {total}"
_MOST_LARGE = 10
_MOST_BUSY = 5
_MOST_PLACES = 4
_MOST_PURCHASES = 12
_BAR = 10


def print_result(spec: Spec, result: Result) -> None:
    """Print to standard output. Raises DesignError, and prints nothing, if the design is not sound."""
    screen = Screen()
    if result.design is None:
        screen.show([_headline(result, None, screen.width)])
    else:
        screen.show(list(_blocks(overview_of(spec, result), screen)))


def print_status(view: Overview) -> None:
    """Print the first lines of `print_result` alone."""
    screen = Screen()
    screen.show([_headline(view.result, view, screen.width)])


def _blocks(view: Overview, screen: Screen) -> Iterator[Text | Listing]:
    ascii_only = screen.options.ascii_only
    yield _headline(view.result, view, screen.width)
    yield _slices(view)
    yield _hosts(view) if view.regions.spread and view.regions.served else _network_functions(view)
    yield _purchases(view)
    yield _nodes(view, ascii_only)
    yield _links(view, ascii_only)
    if view.design.rejected:
        values = sorted(
            ((view.spec.slice[name].value or 0, name) for name in view.design.rejected), key=lambda p: -p[0]
        )
        listed = few([f"{name} (value {show_number(value)})" for value, name in values], 6)
        yield Text.assemble(("Turned away: ", "bold"), printable(listed))
    if view.is_replanned:
        yield _changes(view)


def _headline(result: Result, view: Overview | None, width: int) -> Text:
    facts = [f"objective {show_number(view.objective)}"] if view else []
    if not view and result.status in _WITHOUT_DESIGN:
        facts.append(_WITHOUT_DESIGN[result.status])
    status, reasons = (view.status, view.verdict()) if view else (result.status, (result.reason or "").splitlines())
    stated = "stated " if view and view.claimed else ""
    if result.bound is not None and result.status != "infeasible":
        facts.append(f"{stated}bound {show_number(result.bound)}")
    if view and status != "optimal":
        facts.append("no bound" if view.gap is None else f"{stated}gap {show_gap(view.gap)}")
    text = Text.assemble((status, f"bold {_COLOURS[status]}"), ": " + ", ".join(facts))
    if result.seconds is not None:
        text.append(f" ({result.seconds:.1f} s)", "dim")
    for line in reasons:
        text.append("\n" + printable(line))
    if view:
        text.append("\n" + _wrapped(terms_in_words(view), width))
    return text


def _wrapped(phrases: list[str], width: int) -> str:
    """A list that breaks between its items only, so that no figure is parted from its name."""
    lines = phrases[:1]
    for phrase in phrases[1:]:
        if len(lines[-1]) + len(phrase) + 2 < width:
            lines[-1] += f", {phrase}"
        else:
            lines.append(phrase)
    return ",\n".join(lines)


def _slices(view: Overview) -> Listing:
    """In the spec's order while they are few; else by traffic, since not all will fit."""
    slices = view.admitted
    if len(slices) > _MOST_LARGE:
        slices = sorted(slices, key=lambda item: -sum(float(d.rate) + float(d.downlink) for d in item.demands))
    rows = [
        (
            item.name,
            f"{view.split(item)}/{len(item.chain)}",
            _places(view, item, at_sites=True),
            _places(view, item, at_sites=False),
            show_time(view.latency(item)),
            "-" if item.max_latency is None else show_time(item.max_latency),
        )
        for item in slices[:HEIGHT]
    ]
    caption = "the first {shown} of {total}" if slices is view.admitted else _LARGEST
    headers = "Slice", ">Split", "Distributed", "Central", ">Latency", ">Limit"
    return Listing(headers, rows, len(slices), f"{caption} slices; `nsdp report` shows all")


def _places(view: Overview, item: Slice, *, at_sites: bool) -> list[str]:
    places, noun = view.places(item, at_sites=at_sites), "site" if at_sites else "host"
    if len(view.admitted) > _MOST_LARGE and len(places) > 1:  # a line for each slice lets more of them be seen
        return [named_or_counted(sorted(set[str]().union(*places)), noun)]
    lines = [f"{briefly(item, functions)} at {named_or_counted(nodes, noun)}" for nodes, functions in places.items()]
    if len(lines) > _MOST_PLACES:
        lines[_MOST_PLACES - 1 :] = [f"and {len(lines) - _MOST_PLACES + 1} more"]
    return lines or ["-"]


def _hosts(view: Overview) -> Listing:
    regions, rows = view.regions, []
    sites = {host: regions.sites_of(host) for host in regions.served}
    for host in sorted(sites, key=lambda host: -len(sites[host]))[:_MOST_LARGE]:
        functions = " ".join(f"{function}:{len(served)}" for function, served in regions.served[host].items())
        rows.append((host, functions, few(sites[host], 3)))
    return Listing(("Host", "Sites by function", "Serves"), rows, len(sites), f"{_LARGEST} hosts")


def _network_functions(view: Overview) -> Listing:
    numbered, rows = list(enumerate(view.design.network_functions, 1)), []
    many = len(numbered) > _MOST_LARGE
    if many:
        numbered.sort(key=lambda pair: -sum(pair[1].instances.values()))
    for number, nf in numbered[:_MOST_LARGE]:
        instances = " ".join(f"{function}:{count}" for function, count, _ in view.pools(nf))
        rows.append((str(number), nf.node, instances or "none", few(slices_in(nf), 3)))
    caption = _LARGEST if many else "the first {shown} of {total}"
    return Listing((">NF", "Node", "Instances", "Slices"), rows, len(numbered), caption)


def _purchases(view: Overview) -> Listing:
    """A row for each place while they are few, and else for each module."""
    entries, rows = bill_of(view), []
    itemised = len(entries) <= _MOST_PURCHASES
    for whole, own in [(entry, [entry]) for entry in entries] if itemised else by_module(entries):
        place = own[0].place(view, "<->")
        if len(own) > 1:
            others = counted(len(own) - 1, "other link" if own[0].node is None else "other node")
            place += f" ({own[0].number}) and {others}"
        prices = map(show_number, (whole.module.price, whole.total))
        rows.append((whole.module.name, f"{whole.number:,}", *prices, place))
    caption = "the {shown} dearest of {total} " + ("purchases" if itemised else "modules")
    return Listing(("Purchases", ">Count", ">Price", ">Total", "For"), rows[:HEIGHT], len(rows), caption)


def _nodes(view: Overview, ascii_only: bool) -> Listing:
    busiest = view.busiest_nodes()[:_MOST_BUSY]
    rows = [(name, view.resources(name), _meter(view.usage.node_load[name], ascii_only)) for name in busiest]
    return Listing(("Busiest nodes", "Use", ">Load"), rows)


def _links(view: Overview, ascii_only: bool) -> Listing:
    usage, busiest, rows = view.usage, view.busiest_links()[:_MOST_BUSY], []
    backs = [view.spec.opposite[arc] for arc in busiest]
    both_ways = any(back is not None and usage.arc_use[back] for back in backs)
    for arc, back in zip(busiest, backs, strict=True):
        bandwidth, load = usage.bandwidths[arc], usage.arc_load[arc]
        row = [view.link_name(arc, "->"), show_rate(usage.arc_use[arc])]
        row.append("-" if bandwidth is None else show_rate(bandwidth))
        row.append("-" if load is None else _meter(load, ascii_only))
        if both_ways and back is not None:
            share = usage.arc_load[back]
            row.append(show_rate(usage.arc_use[back]) if share is None else percent(share))
        rows.append(row)
    return Listing(("Busiest links", ">Traffic", ">Bandwidth", ">Load", *[">Back"] * both_ways), rows)


def _changes(view: Overview) -> Listing:
    found = sorted(changes(view.spec, view.design), key=lambda change: change.kind == "rerouted")
    rows = [[str(change)] for change in found[:HEIGHT]] or [["none"]]
    caption = "{shown} of {total}; the JSON and the report list all"
    return Listing(["Changes from the deployed design"], rows, len(found), caption)


def _meter(share: Fraction, ascii_only: bool) -> str:
    full, empty = "#." if ascii_only else "█░"
    filled = round(share * _BAR)
    return f"{percent(share)} {full * filled}{empty * (_BAR - filled)}"
