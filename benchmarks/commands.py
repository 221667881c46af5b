"""Whole commands: the start-up of `check`, reading large specs, and a sweep on one and two processes."""

import argparse
import csv
import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nsdplang

NSDP = [sys.executable, "-m", "nsdplang"]
ROOT = Path(__file__).resolve().parent.parent

# Lines of one shape are the parser's best case, so one spec mixes the ways in which people write a link.
SHAPES = (
    "link {a} <-> {b} {{ bandwidth = 10 Gbps, delay = {us} us }}\n",
    'link "{a}" <-> "{b}" {{ delay = {us} us, bandwidth = {k} Mbps }}  # span {k}\n',
    "link {a} <-> {b} {{\n  bandwidth = 4 * 2.5 Gbps\n  delay = 0.0{us} ms\n}}\n",
    "link {a} <-> {b} {{ delay = {k} ns + {us} us }}\n",
)


def timed(*command, checkout=ROOT):
    """Seconds and output. Python finds the package in the folder that it starts in."""
    started = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=checkout).stdout
    return time.perf_counter() - started, output


def start_up(folder, options):
    commands = [sys.executable, "-c", "import lark"], [*NSDP, "check", ROOT / "examples" / "metro.nsdp"]
    lark, check = map(median, zip(*([timed(*command)[0] for command in commands] for _ in range(15)), strict=True))
    print(f"check: {check * 1000:.0f} ms, {check / lark:.1f} times importing lark")


def rings(folder, links):
    """One ring in each form, as specs by the form's name."""
    nodes = f"core n[0..{links - 1}]\n"
    rows = [{"k": k + 1, "a": f"n{k}", "b": f"n{(k + 1) % links}", "us": k % 90 + 10} for k in range(links)]
    table = "".join("{a},{b},{us}\n".format(**row) for row in rows)
    (folder / f"{links}.csv").write_text("from,to,delay (us)\n" + table)
    points = "".join(f"node [ id {k} ]\n" for k in range(links))
    edges = "".join(f'edge [ source {r["a"][1:]} target {r["b"][1:]} delay "{r["us"]} us" ]\n' for r in rows)
    (folder / f"{links}.gml").write_text(f"graph [\n{points}{edges}]")
    texts = {
        "statements": nodes + "".join(SHAPES[0].format(**row) for row in rows),
        "mixed statements": nodes + "".join(SHAPES[row["k"] % len(SHAPES)].format(**row) for row in rows),
        "table": nodes + f'import links "{links}.csv"',
        "topology": f'import "{links}.gml"',
    }
    specs = {form: folder / f"{form} {links}.nsdp" for form in texts}
    for form, path in specs.items():
        path.write_text(texts[form])
    return specs


def checking(spec, links, checkout=ROOT):
    seconds, output = timed(*NSDP, "check", spec, "--json", checkout=checkout)
    sizes = json.loads(output)
    if (sizes["nodes"], sizes["arcs"]) != (links, 2 * links):
        sys.exit(f"{checkout} read {sizes['nodes']} nodes and {sizes['arcs']} arcs in {spec.name}")
    return seconds


def reading(folder, options):
    few, many = options.links // 10, options.links
    small, large = rings(folder, few), rings(folder, many)
    for form in large:
        short, long = checking(small[form], few), checking(large[form], many)
        print(f"{form}: {short:.2f} s for {few:,} links, {long:.2f} s for {many:,}, {long / short:.1f} times")
        if options.against:
            theirs = checking(large[form], many, options.against)
            print(f"  the other checkout: {theirs:.2f} s for {many:,}, {theirs / long:.1f} times as long")


def sweeping(folder, options):
    spec = nsdplang.dumps(nsdplang.generate(slices=7)).replace("0.001 * hops", "omega * hops")
    (folder / "sweep.nsdp").write_text(f"param omega = 0.001\n{spec}")
    vary = "omega=" + ",".join(f"0.00{100 + k}" for k in range(options.points))
    command = *NSDP, "sweep", folder / "sweep.nsdp", "--vary", vary, "--threads", "1"
    one, two = (timed(*command, "-o", folder / f"{jobs}.csv", "--jobs", jobs)[0] for jobs in "12")
    alone, together = (
        {row["omega"]: row for row in csv.DictReader((folder / f"{jobs}.csv").read_text().splitlines())}
        for jobs in "12"
    )
    for omega, row in alone.items():
        other = together[omega]
        proved = row["status"] == other["status"] == "optimal"
        if not proved or abs(float(row["objective"]) - float(other["objective"])) > 1e-6:
            sys.exit(f"at omega = {omega}, one job and two do not prove the same optimum")
    point = median(float(row["seconds"]) for row in alone.values())
    print(f"sweep of {len(alone)} points of {point:.1f} s: {one:.1f} s on one job, {two:.1f} s on two", end=", ")
    print(f"{one / two:.2f} times")


def checkout(path):
    if not Path(path, "nsdplang", "__main__.py").is_file():
        raise argparse.ArgumentTypeError(f"{path} is not a checkout of nsdplang")
    return Path(path)


def main():
    benchmarks = {benchmark.__name__: benchmark for benchmark in (start_up, reading, sweeping)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help=f"any of {', '.join(benchmarks)}; all by default")
    parser.add_argument("--against", type=checkout, metavar="PATH", help="another checkout, which reads the same specs")
    parser.add_argument("--links", type=int, default=100_000, help="in the larger specs that are read")
    parser.add_argument("--points", type=int, default=24, help="in the sweep")
    options = parser.parse_args()
    for name in set(options.only) - set(benchmarks):
        parser.error(f"there is no benchmark {name}")
    with TemporaryDirectory() as scratch:
        for name in options.only or benchmarks:
            benchmarks[name](Path(scratch), options)


if __name__ == "__main__":
    main()
