"""For the brute force: every way to pack copies into network functions, and to buy room for them."""

from collections import namedtuple
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import ceil

from nsdplang.design import NetworkFunction, Purchase

# `spent` is the amount of each of _COUNTED, or 0 for one that has no limit.
Packing = namedtuple("Packing", "price spent functions purchases")
_COUNTED = ("network_functions", "instances", "cost", "investment")


def limits_of(spec):
    limits = {limit.term: limit.value for limit in spec.limits}
    return limits | ({"network_functions": spec.network_function_limit.count} if spec.network_function_limit else {})


def baskets(spec, offered):
    """Every choice among the offered modules, as its price and (module, count) pairs, cheapest first."""
    modules = [spec.module[name] for name in offered]
    choices = product(*([(module, count) for count in range(module.at_most + 1)] for module in modules))
    priced = [(sum(m.price * n for m, n in choice), [(m, n) for m, n in choice if n]) for choice in choices]
    return sorted(priced, key=lambda basket: basket[0])


def tied(spec, s, t, function):
    grouped = any(s in group.slices and t in group.slices for group in spec.groups)
    return grouped and spec.function[function].plane == "control"


def packer(spec):
    """Gives, for the copies on each node, the cheapest packing for each amount of investment that has a limit."""

    @cache
    def isolated(one, other):
        return one[0] != other[0] and any(
            a[0] in rule.slices and a[1] in rule.functions and b[0] in rule.others and b[1] in rule.peers
            for rule in spec.isolations
            for a, b in ((one, other), (other, one))
        )

    @cache
    def instances(block):
        if any(isolated(one[:2], other[:2]) for one, other in combinations(block, 2)):
            return None
        return tuple(ceil(sum(c.load for c in block if c.function == f.name)) for f in spec.functions)

    @cache
    def pack(copies):
        if not copies:
            return {(0, (0,) * len(spec.functions)): ()}
        found = {}
        for joins in product((True, False), repeat=len(copies) - 1):
            block = (copies[0], *(c for c, joined in zip(copies[1:], joins, strict=True) if joined))
            rest = tuple(c for c, joined in zip(copies[1:], joins, strict=True) if not joined)
            parted = [(a.slice, b.slice, a.function) for a in block for b in rest if a.function == b.function]
            here = instances(block)
            if here is None or any(tied(spec, *pair) for pair in parted):
                continue
            for (count, there), blocks in pack(rest).items():
                total = tuple(a + b for a, b in zip(here, there, strict=True))
                found.setdefault((count + 1, total), ((block, here), *blocks))
        return found

    limits = limits_of(spec)

    @cache
    def pack_node(name, copies):
        node, found = spec.node[name], []
        for (count, totals), blocks in pack(copies).items():
            pairs = list(zip(totals, spec.functions, strict=True))
            use = {r: sum(n * function.needs.get(r, 0) for n, function in pairs) for r in spec.resources}
            cost = sum(use[r] * node.prices.get(r, 0) for r in use)
            for paid, basket in baskets(spec, node.modules):
                has = {r: node.resources.get(r, 0) + sum(m.resources.get(r, 0) * n for m, n in basket) for r in use}
                if all(use[r] <= has[r] for r in use):
                    weights = spec.objective
                    price = weights.instances * sum(totals) + weights.cost * cost + weights.investment * paid
                    amounts = zip(_COUNTED, (count, sum(totals), cost, paid), strict=True)
                    spent = tuple(amount if term in limits else 0 for term, amount in amounts)
                    functions = [_network_function(spec, name, *block) for block in blocks]
                    found.append(Packing(price, spent, functions, [Purchase(m.name, n, name) for m, n in basket]))
                    break
        return _cheapest(found, lambda packing: packing.spent)

    def pack_all(on_node):
        found = [Packing(Fraction(0), (0,) * len(_COUNTED), [], [])]
        for node, copies in on_node.items():
            joined = (_join(*pair) for pair in product(found, pack_node(node, copies)))
            found = _cheapest(filter(allowed, joined), lambda packing: packing.spent)
        return _cheapest(found, lambda packing: packing.spent[-1])

    def allowed(packing):
        return all(not amount or amount <= limits[term] for term, amount in zip(_COUNTED, packing.spent, strict=True))

    return pack_all


def _join(one, other):
    spent = tuple(a + b for a, b in zip(one.spent, other.spent, strict=True))
    return Packing(one.price + other.price, spent, one.functions + other.functions, one.purchases + other.purchases)


def _cheapest(packings, kind):
    best = {}
    for packing in packings:
        if kind(packing) not in best or packing.price < best[kind(packing)].price:
            best[kind(packing)] = packing
    return list(best.values())


def _network_function(spec, node, block, counts):
    held = {copy.function for copy in block}
    instances = {f.name: count for f, count in zip(spec.functions, counts, strict=True) if f.name in held}
    return NetworkFunction(node, tuple(copy[:2] for copy in block), instances)
