"""For the brute force: every choice of paths and backups, and of modules for the links."""

from collections import Counter, namedtuple
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations_with_replacement, product
from operator import and_, or_

from nsdplang.design import Purchase
from tests.properties.brute_packing import baskets, limits_of

# `taken` counts what the way adds to: the price, a limited term, an arc's rate, or a (slice, demand)'s latency.
Way = namedtuple("Way", "path backup taken")
Routing = namedtuple("Routing", "price ways purchases")


def simple_paths(spec, start, end, seen=()):
    """Every path without a repeated node, as arc indices, shortest first."""
    if start == end:
        return [()]
    found = [
        (index, *rest)
        for index, arc in enumerate(spec.arcs)
        if arc.source == start and arc.target not in seen
        for rest in simple_paths(spec, arc.target, end, (*seen, start))
    ]
    return sorted(found, key=len)


def delay_of(spec, flow, path):
    return sum(max(spec.arcs[a].delay, spec.arcs[spec.opposite[a]].delay if flow.two_way else 0) for a in path)


def rates_of(spec, flow, path):
    """What the flow puts on each arc by taking this path."""
    back = Counter({spec.opposite[arc]: flow.back_rate for arc in path})
    return Counter(dict.fromkeys(path, flow.rate)) + back


def failures_of(spec, path):
    links = [link for link in spec.links if set(link.arcs) & set(path)]
    return {link.arcs for link in links if not link.safe} | {risk for link in links for risk in link.risks}


class Router:
    def __init__(self, spec):
        self.spec, self.limits = spec, limits_of(spec)
        self.ways, self._basket = cache(self._ways), cache(self._basket)
        self._paths = cache(lambda start, end: simple_paths(spec, start, end))
        self._usable = min(1, self.limits.get("max_link_load", 1))
        self._kept = {(d.name, r.demand, r.source, r.target): r for d in spec.deployed if d.kept for r in d.routes}
        self._most = {term: self.limits[term] for term in ("hops", "transport") if term in self.limits}
        for item in spec.slices:
            if item.max_latency is not None:
                left = item.max_latency - sum(spec.function[name].delay for name in item.chain)
                self._most |= {(item.name, number): left for number in range(len(item.demands))}
        # The cheapest modules that suffice are the best only while more bandwidth earns nothing.
        assert not (spec.objective.max_link_load and any(a.modules and a.bandwidth is not None for a in spec.arcs))

    def cheapest(self, flows, spent, to_beat):
        """The Routing of least price under `to_beat`, when the nodes have `spent` this much on modules."""
        flows = sorted(flows, key=lambda flow: -flow.rate - flow.back_rate)
        choices = self._contested([self.ways(flow) for flow in flows])
        # What a flow takes in every one of its ways is counted from the start, which ends hopeless tries early.
        sure = [reduce(and_, (way.taken for way in ways)) for ways in choices]
        extras = [[(way, way.taken - least) for way in ways] for ways, least in zip(choices, sure, strict=True)]
        best, seen = None, set()

        def extend(chosen, taken):
            nonlocal best, to_beat
            state = (len(chosen), frozenset(taken.items()))
            if state in seen:
                return
            seen.add(state)
            price, purchases = self._settle(taken, spent)
            if price is None or (to_beat is not None and price >= to_beat):
                return
            if len(chosen) == len(flows):
                to_beat, best = price, Routing(price, list(zip(flows, chosen, strict=True)), purchases)
                return
            for way, extra in extras[len(chosen)]:
                extend((*chosen, way), taken + extra)

        extend((), sum(sure, Counter()))
        return best

    def _ways(self, flow):
        """The ways that the flow could take if it were alone, cheapest first."""
        spec, kept = self.spec, self._kept.get(flow[:4])
        paths = [
            path
            for path in self._paths(flow.start, flow.end)
            if not (flow.two_way and any(spec.opposite[arc] is None for arc in path))
            and (flow.max_delay is None or delay_of(spec, flow, path) <= flow.max_delay)
        ]
        if spec.slice[flow.slice].protected and flow.start != flow.end:
            failures = {path: failures_of(spec, path) for path in paths}
            pairs = product(paths, paths) if kept else combinations_with_replacement(paths, 2)
            pairs = [(path, backup) for path, backup in pairs if not failures[path] & failures[backup]]
        else:
            pairs = [(path, None) for path in paths]
        if kept:
            pairs = [(p, b) for p, b in pairs if p == kept.arcs and (None in (b, kept.backup) or b == kept.backup)]
        ways = [Way(*pair, self._taken(flow, [path for path in pair if path is not None])) for pair in pairs]
        ways = [way for way in ways if self._settle(way.taken, 0)[0] is not None]
        return sorted(ways, key=lambda way: way.taken["price"])

    def _taken(self, flow, paths):
        spec = self.spec
        rates = sum((rates_of(spec, flow, path) for path in paths), Counter())
        transport = sum(Fraction(rate, 10**9) * spec.arcs[arc].price_per_gbps for arc, rate in rates.items())
        amounts = {"hops": sum(map(len, paths)), "transport": transport}
        if flow.is_data:
            amounts[flow.slice, flow.demand] = max(delay_of(spec, flow, path) for path in paths)
        taken = Counter({arc: rate for arc, rate in rates.items() if spec.arcs[arc].bandwidth is not None})
        taken.update({key: amount for key, amount in amounts.items() if key in self._most})
        taken["price"] = spec.objective.hops * amounts["hops"] + spec.objective.transport * transport
        return taken

    def _contested(self, choices):
        """Forget the arcs that no choice can fill, and then each way that takes no less than another of anything."""
        worst = sum((reduce(or_, (way.taken for way in ways)) for ways in choices), Counter())
        roomy = {
            arc for arc in worst if isinstance(arc, int) and worst[arc] <= self._usable * self.spec.arcs[arc].bandwidth
        }
        forgotten = set() if self.spec.objective.max_link_load else roomy
        pruned = []
        for ways in choices:
            pruned.append([])
            for way in ways:
                taken = Counter({key: amount for key, amount in way.taken.items() if key not in forgotten})
                if not any(other.taken <= taken for other in pruned[-1]):
                    pruned[-1].append(way._replace(taken=taken))
        return pruned

    def _settle(self, taken, spent):
        """The price of taking this much, and the purchases that it calls for. No price if it breaks a limit."""
        spec, paid, purchases = self.spec, 0, []
        if any(taken[key] > most for key, most in self._most.items() if key in taken):
            return None, None
        arcs = [key for key in taken if isinstance(key, int)]
        short = [arc for arc in arcs if taken[arc] > self._usable * spec.arcs[arc].bandwidth]
        for link in dict.fromkeys(spec.links[spec.link_of[arc]] for arc in short):
            basket = self._basket(link, tuple((arc, taken[arc]) for arc in link.arcs if arc in short))
            if basket is None:
                return None, None
            paid, purchases = paid + basket[0], purchases + basket[1]
        if spent + paid > self.limits.get("investment", spent + paid):
            return None, None
        price = taken["price"] + spec.objective.investment * paid
        if spec.objective.max_link_load:
            shares = [taken[arc] / spec.arcs[arc].bandwidth for arc in arcs if taken[arc]]
            price += spec.objective.max_link_load * max(shares, default=0)
        return price, purchases

    def _basket(self, link, rates):
        spec, first = self.spec, self.spec.arcs[link.arcs[0]]
        for price, basket in baskets(spec, link.modules):
            added = sum(module.bandwidth * count for module, count in basket)
            if all(rate <= self._usable * (spec.arcs[arc].bandwidth + added) for arc, rate in rates):
                place = (None, first.source, first.target, spec.lanes[link.arcs[0]])
                return price, [Purchase(module.name, count, *place) for module, count in basket]
        return None
