"""One run, in a process that `measuring.py` starts with a job in JSON. It prints what it measured as lines of JSON.

It needs only the core install, and works with earlier releases too.
"""

import gzip
import inspect
import json
import math
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import nsdplang


def ring(nodes):
    """One demand on a long ring, whose only design of note costs an instance and five hops."""
    links = "".join(f"link c{at} <-> c{(at + 1) % nodes} {{ delay = 1 ms }}\n" for at in range(nodes))
    return nsdplang.loads(
        f"access du\napp cloud\ncore c[0..{nodes - 1}] {{ cpu = 4 }}\n{links}"
        "link du <-> c0 { delay = 1 ms }\nlink cloud <-> c3 { delay = 1 ms }\n"
        "data upf { cpu = 1, capacity = 1 Gbps }\nchain upf\nslice s { demand du -> cloud { rate = 1 Mbps } }\n"
    )


def spec_file(path, params=None):
    if path.endswith(".gz"):
        return nsdplang.loads(gzip.decompress(Path(path).read_bytes()).decode())
    return nsdplang.load(path, params=params or {})


def published_instance(path, objective):
    from nsdplang.importers.published import read_instance

    return read_instance(Path(path), objective)


def warm_up_network():
    """Large and varied enough to run all the compiled code. The first release generates no operators."""
    has_operators = "operator" in inspect.signature(nsdplang.generate).parameters
    features = {"operator": True, "modules": True, "protection": 0.3} if has_operators else {}
    return nsdplang.generate(nodes=200, slices=8, demands=300, **features)


SOURCES = {
    "file": spec_file,
    "published": published_instance,
    "generated": nsdplang.generate,
    "ring": ring,
    "warm-up": warm_up_network,
}


def solve(spec, job, start=None):
    """What was measured, and the result."""
    method, limit, designs = job["method"], job["limit"], []
    threads = {} if job["threads"] is None else {"threads": job["threads"]}  # early versions refuse None
    # So that neither method pays for loading the solver. The solves of auto have one thread each.
    nsdplang.solve(ring(4), method="direct", **(threads if method == "direct" else {"threads": 1}))
    started = time.perf_counter()

    def watch(now):
        if now.objective is not None and (not designs or now.objective < designs[-1][1]):
            designs.append((time.perf_counter() - started, now.objective))

    result = nsdplang.solve(
        spec, method=method, time_limit=limit, seed=job["seed"], start=start, progress=watch, **threads
    )
    return {
        "status": result.status,
        "objective": math.inf if result.objective is None else result.objective,
        "bound": math.inf if result.status == "infeasible" else result.bound or 0.0,
        "seconds": time.perf_counter() - started if result.status == "optimal" else limit,
        "designs": designs,
    }, result


def solve_from_start(spec, job):
    """The start is the design of an earlier solve, with the same limit and another seed."""
    _, earlier = solve(spec, job | {"seed": job["seed"] + 1})
    measured, result = solve(spec, job, earlier.design)
    return measured | {"start": earlier.objective}, result


def seconds_of(work, *args):
    started = time.perf_counter()
    work(*args)
    return time.perf_counter() - started


def time_handling(spec, result):
    from nsdplang.views.report import write_report

    with TemporaryDirectory() as scratch:
        return {
            "verify": seconds_of(nsdplang.verify, spec, result.design),
            "report": seconds_of(write_report, spec, result, Path(scratch, "report.html")),
            "save": seconds_of(nsdplang.save_result, result, Path(scratch, "design.json")),
        }


def tell(measured):
    print(json.dumps(measured), flush=True)


def main(job):
    if Path(nsdplang.__file__).resolve().parent.parent != Path(job["checkout"]):
        sys.exit(f"{job['checkout']} holds no nsdplang: Python found {nsdplang.__file__}")
    started = time.perf_counter()
    spec = SOURCES[job["source"]](**job["arguments"])
    loading = time.perf_counter() - started
    if job["method"] == "textbook":
        from textbook import solve_textbook_model

        return tell(solve_textbook_model(spec, job["limit"]))
    try:
        measured, result = (solve_from_start if job["from_start"] else solve)(spec, job)
    except nsdplang.NsdpError as error:
        print(error, file=sys.stderr)
        return tell({"status": "refused", "objective": math.inf, "bound": 0.0, "seconds": job["limit"]})
    tell(measured)
    if job["with_handling"] and result.design is not None:
        tell({"handling": {"load": loading} | time_handling(spec, result)})


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
