"""Seeded networks of three shapes, on which the money is in nodes, in links, and in both."""

from itertools import combinations
from math import dist
from random import Random

import nsdplang


def _points(rng, count):
    return [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(count)]


def sites_and_hosts(seed, sites=60, hosts=25, fixed_cost=150, cpu=1000, rule=""):
    """Each site has a priced link to each host. An instance is one unit of load, and costs nothing."""
    rng = Random(seed)
    text = "data f { capacity = 1 Gbps, cpu = 1 }\nchain f\napp sink\ndefault link { delay = 0 ms }\n"
    text += f"spread f {rule}\nminimize fixed_cost + transport\naccess s[0..{sites - 1}]\n"
    places = _points(rng, hosts)
    for host in range(hosts):
        cost = round(fixed_cost * rng.uniform(0.7, 1.3))
        text += f"core h{host} {{ cpu = {cpu}, fixed_cost = {cost} }}\nlink h{host} -> sink\n"
    demands = ""
    for site, point in enumerate(_points(rng, sites)):
        demands += f"demand s{site} -> sink {{ rate = {rng.randint(1, 3)} Gbps }}\n"
        for host, place in enumerate(places):
            text += f"link s{site} -> h{host} {{ price_per_gbps = {round(dist(point, place) / 4)} }}\n"
    return nsdplang.loads(f"{text}slice all {{\n{demands}}}\n")


def links_to_build(seed, nodes=30, sites=12):
    """No link is there yet, and every site must reach one root."""
    rng = Random(seed)
    text = "default link { delay = 0 ms, bandwidth = 0 Gbps }\napp n0\n"
    text += f"access n[1..{sites}]\ncore n[{sites + 1}..{nodes - 1}]\n"
    points = _points(rng, nodes)
    pairs = sorted(combinations(range(nodes), 2), key=lambda pair: dist(*(points[node] for node in pair)))
    chosen = {*pairs[: 2 * nodes], *((rng.randrange(node), node) for node in range(1, nodes))}
    for one, other in sorted(chosen):
        price = round(dist(points[one], points[other]) * rng.uniform(0.6, 1.4)) + 1
        text += f"module m{one}_{other} {{ bandwidth = 99 Gbps, price = {price}, at_most = 1 }}\n"
        text += f"link n{one} <-> n{other} {{ modules = [m{one}_{other}] }}\n"
    return nsdplang.loads(
        f"{text}slice all {{ demand n[1..{sites}] -> n0 {{ rate = 1 Gbps }} }}\nminimize investment\n"
    )


def operator(seed):
    return nsdplang.generate(nodes=60, slices=4, seed=seed, operator=True)
