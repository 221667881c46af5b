"""Which hub each site hangs from, and which sites each host serves."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from nsdplang.design import Design
from nsdplang.spec import Spec
from nsdplang.verifier import Usage

Lists = Mapping[str, Mapping[str, list[str]]]


@dataclass(frozen=True)
class Regions:
    spec: Spec
    design: Design
    usage: Usage

    @cached_property
    def hubs(self) -> Mapping[str, str]:
        """Each site's hub: of the nodes fewest hops away that are not sites, the one on its busiest link."""
        spec, towards = self.spec, defaultdict(list)
        for link in spec.links:
            arc, rate = spec.arcs[link.arcs[0]], sum(float(self.usage.arc_use[arc]) for arc in link.arcs)
            for one, other in ((arc.source, arc.target), (arc.target, arc.source)):
                if spec.node[other].kind == "access":
                    towards[one].append((-rate, spec.node[one].kind == "app", float(arc.delay), other))
        hubs: dict[str, str] = {}
        wave = [node.name for node in spec.nodes if node.kind != "access"]
        while wave:
            offers, wave = sorted((*offer, name) for name in wave for offer in towards[name]), []
            for *_, site, name in offers:
                if site not in hubs:
                    hubs[site] = hubs.get(name, name)
                    wave.append(site)
        return {name: hubs[name] for name in spec.node if name in hubs}

    @cached_property
    def sites_under(self) -> Mapping[str, list[str]]:
        sites = defaultdict(list)
        for site, hub in self.hubs.items():
            sites[hub].append(site)
        return dict(sites)

    @cached_property
    def hosts(self) -> Mapping[str, Mapping[str, Mapping[str, str]]]:
        """The node that runs each data function for each site, spread or not: by slice, function and site."""
        found: dict[str, dict[str, dict[str, str]]] = {}
        for item in self.spec.slices:
            if part := self.design.slices.get(item.name):
                sites, found[item.name] = dict.fromkeys(demand.origin for demand in item.demands), {}
                for function in item.chain:
                    chosen, nodes = part.hosts.get(function, {}), part.placement[function]
                    central = nodes[0] if nodes and self.spec.node[nodes[0]].kind != "access" else None
                    found[item.name][function] = {site: chosen.get(site, central or site) for site in sites}
        return found

    @cached_property
    def served(self) -> Lists:
        """The sites that each core or app node serves in some slice: by host and function."""
        found: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
        for functions in self.hosts.values():
            for function, host_of in functions.items():
                for site, host in host_of.items():
                    if host != site:
                        found[host][function][site] = None
        return {host: {function: list(sites) for function, sites in own.items()} for host, own in found.items()}

    @cached_property
    def serving(self) -> Lists:
        """The reverse of `served`: by site and function."""
        found: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for function in self.spec.function:
            for host, own in self.served.items():
                for site in own.get(function, ()):
                    found[site].setdefault(function, []).append(host)
        return dict(found)

    def sites_of(self, host: str) -> list[str]:
        return list(dict.fromkeys(site for sites in self.served[host].values() for site in sites))

    @property
    def spread(self) -> set[str]:
        """The functions that some admitted slice spreads."""
        return {rule.function for name in self.design.slices for rule in self.spec.slice[name].spread}
