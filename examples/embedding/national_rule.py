"""A rule that the language lacks, on an operator of 1,000 nodes: no node may be the CU of too many sites.

The loss of one node then cuts off only so many. The limit is set a tenth below what the search's design has.
A site counts once for each of its slices.
"""

from collections import Counter, defaultdict

import nsdplang


def sites_by_node(design):
    return Counter(host for item in design.slices.values() for host in item.hosts.get("cu", {}).values())


def limit_sites(nodes):
    spec = nsdplang.generate(operator=True, nodes=nodes, slices=6)
    model = nsdplang.compile(spec, "paths")
    before = sites_by_node(model.around)
    most = int(0.9 * max(before.values()))

    served, staying = defaultdict(dict), []
    for (name, function, site, node), column in model.columns["host"].items():
        hosts = model.around.slices[name].hosts
        if function == "cu":
            served[node][column] = 1
        if hosts[function][site] == node and before[hosts.get("cu", {}).get(site)] <= most:
            staying.append(column)
    model = model.add_rows("sites_per_cu", list(served.values()), upper=most, labels=list(served))
    # Only the sites of the crowded nodes may move, which spares the solver minutes.
    result = nsdplang.solve(model.fix(staying, 1), gap=0.01, time_limit=120, threads=1)
    if result.design is None:
        raise SystemExit(f"no design: {result.reason}")

    busiest_before, busiest_after = max(before.values()), max(sites_by_node(result.design).values())
    print(f"{result.status}, objective {result.objective:.1f}, {len(nsdplang.verify(spec, result.design))} violations")
    print(f"the busiest CU served {busiest_before} sites, may serve {most}, and serves {busiest_after}")
    return busiest_before, most, busiest_after


if __name__ == "__main__":
    limit_sites(nodes=1000)
