"""Whole commands: the start-up of `check`, reading large specs, and a sweep on one and two processes."""

import csv
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nsdplang

NSDP = [sys.executable, "-m", "nsdplang"]
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def seconds(*command):
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def start_up(folder):
    commands = [sys.executable, "-c", "import lark"], [*NSDP, "check", EXAMPLES / "metro.nsdp"]
    lark, check = map(median, zip(*([seconds(*command) for command in commands] for _ in range(15)), strict=True))
    print(f"check: {check * 1000:.0f} ms, {check / lark:.1f} times importing lark")


def reading(folder):
    times = {}
    for links in (10_000, 100_000):
        nodes = f"core n[0..{links - 1}]\n"
        rows = [(f"n{k}", f"n{(k + 1) % links}", k % 90 + 10) for k in range(links)]
        statements = "".join(f"link {a} <-> {b} {{ bandwidth = 10 Gbps, delay = {us} us }}\n" for a, b, us in rows)
        (folder / "text.nsdp").write_text(nodes + statements)
        (folder / "links.csv").write_text("from,to,delay (us)\n" + "".join("{},{},{}\n".format(*row) for row in rows))
        (folder / "table.nsdp").write_text(nodes + 'import links "links.csv"')
        edges = "".join(f'edge [ source {a[1:]} target {b[1:]} delay "{us} us" ]\n' for a, b, us in rows)
        (folder / "net.gml").write_text("graph [\n" + "".join(f"node [ id {k} ]\n" for k in range(links)) + edges + "]")
        (folder / "topology.nsdp").write_text('import "net.gml"')
        for form in ("text", "table", "topology"):
            times.setdefault(form, []).append(seconds(*NSDP, "check", folder / f"{form}.nsdp"))
    for form, (few, many) in times.items():
        print(f"{form}: {few:.2f} s for 10,000 links, {many:.2f} s for 100,000, {many / few:.1f} times")


def sweeping(folder):
    spec = nsdplang.dumps(nsdplang.generate(slices=7)).replace("0.001 * hops", "omega * hops")
    (folder / "sweep.nsdp").write_text(f"param omega = 0.001\n{spec}")
    vary = "omega=" + ",".join(f"0.00{k}" for k in range(100, 124))
    one, two = (
        seconds(*NSDP, "sweep", folder / "sweep.nsdp", "--vary", vary, "-o", folder / f"{jobs}.csv", "--jobs", jobs)
        for jobs in "12"
    )
    point = median(float(row["seconds"]) for row in csv.DictReader((folder / "1.csv").read_text().splitlines()))
    print(f"sweep of 24 points of {point:.1f} s: {one:.1f} s on one job, {two:.1f} s on two, {one / two:.2f} times")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for benchmark in (start_up, reading, sweeping):
            if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
                benchmark(Path(scratch))
