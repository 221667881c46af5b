import hashlib
import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsdplang
from nsdplang.errors import NsdpError
from nsdplang.generator import generate, generate_with_witness
from nsdplang.verifier import measure, verify
from tests.support import ROOT

shares = st.sampled_from([0, 0.3, 0.77, 1])


def counts(spec):
    return len(spec.nodes), len(spec.slices), sum(len(item.demands) for item in spec.slices)


@settings(max_examples=80)
@given(st.integers(3, 70), st.integers(1, 9), st.integers(0, 40), st.integers(0, 10**6), shares, shares)
def test_the_counts_are_exact_and_the_witness_is_sound(nodes, slices, more, seed, tightness, isolation):
    spec, witness = generate_with_witness(nodes, slices, slices + more, seed, tightness, isolation)
    assert counts(spec) == (nodes, slices, slices + more)
    assert verify(spec, witness) == []


@pytest.mark.parametrize("size", [(150, 40, 400), (1500, 400, 4000), (1500, 2, 1200)])
def test_large_specs_are_feasible_at_their_tightest(size):
    spec, witness = generate_with_witness(*size, seed=1, tightness=1, isolation=0.5)
    assert counts(spec) == size
    assert verify(spec, witness) == []


def test_tightness_changes_only_the_capacities():
    made = [generate_with_witness(60, 7, 50, 3, tightness, 0.3) for tightness in (0, 0.5, 1)]
    assert made[0][0].slices == made[2][0].slices
    usages = [measure(*pair) for pair in made]
    assert [float(usage.max_link_load) for usage in usages] == pytest.approx([0.2, 0.6, 1], rel=0.05)
    assert [float(usage.max_node_load) for usage in usages] == pytest.approx([0.2, 0.6, 1], rel=0.05)


def test_more_isolation_only_adds_rules():
    none, some, every = (generate(slices=10, isolation=share) for share in (0, 0.4, 1))
    assert [len(spec.isolations) for spec in (none, some, every)] == [0, 4, 10]
    assert set(some.isolations) < set(every.isolations)
    assert none.slices == every.slices


def test_the_network_has_layers_and_the_slices_are_mixed():
    spec, witness = generate_with_witness(150, 40, 400, 0, 0.5, 0.3)
    layers = Counter(node.name.rstrip("0123456789") for node in spec.nodes)
    assert layers["du"] > layers["agg"] > layers["core"] > 1
    assert all(node.position for node in spec.nodes)
    assert {item.name.rstrip("0123456789") for item in spec.slices} == {"broadband", "lowlatency", "iot"}
    assert len(set(measure(spec, witness).splits.values())) >= 3


def test_bandwidth_makes_the_best_splits_differ():
    spec = generate(nodes=14, slices=3, demands=8, tightness=0.8)
    result = nsdplang.solve(spec)
    assert result.status == "optimal"
    assert len(set(measure(spec, result.design).splits.values())) > 1
    unlimited = replace(spec, arcs=tuple(replace(arc, bandwidth=None) for arc in spec.arcs))
    assert nsdplang.solve(unlimited).objective < result.objective


@pytest.mark.parametrize("options", [{"nodes": 3, "slices": 1}, {"nodes": 5, "slices": 2, "isolation": 1}, {}])
def test_the_text_states_the_same_spec(options):
    spec = generate(**options)
    assert nsdplang.loads(nsdplang.dumps(spec)) == spec


def test_the_command_gives_the_same_bytes_for_a_seed(nsdp, tmp_path):
    status, text, _ = nsdp("generate", "--seed", 5)
    assert status == 0
    assert nsdp("generate", "--seed", 5, "-o", tmp_path / "a.nsdp")[:2] == (0, "")
    assert (tmp_path / "a.nsdp").read_bytes() == text.encode()
    assert nsdp(*text.splitlines()[0].split()[2:])[1] == text
    loaded = nsdplang.loads(text)
    assert (loaded, loaded.warnings) == (generate(seed=5), ())
    assert loaded != generate(seed=6)


@pytest.mark.parametrize(
    "options",
    [
        {"nodes": 2},
        {"nodes": 10**9},
        {"nodes": 3.5},
        {"slices": 0},
        {"demands": 5},
        {"seed": -1},
        {"tightness": 1.1},
        {"tightness": float("nan")},
        {"isolation": "high"},
        {"operator": "no"},
        {"modules": True},
        {"protection": 0.5},
        {"protection": 2, "operator": True},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(NsdpError, match=f"^{next(iter(options))} must be"):
        generate(**options)


@pytest.mark.parametrize(
    ("flags", "digest"),
    [
        ("", "69d60fac012af9d3"),
        ("--nodes 3 --slices 1", "f80d137049178472"),
        ("--nodes 150 --slices 40 --demands 400 --seed 1", "4c8d5745a283983a"),
        ("--nodes 60 --seed 7 --tightness 1 --isolation 1", "f2b2474a1917ab28"),
    ],
)
def test_the_first_releases_flags_give_its_bytes(nsdp, flags, digest):
    assert hashlib.sha256(nsdp("generate", *flags.split())[1].encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize("flags", [[], ["--operator", "--modules", "--protection", "1"]])
def test_the_bytes_do_not_depend_on_hashing(flags):
    command = [sys.executable, "-m", "nsdplang", "generate", "--nodes", "160", "--isolation", "1", *flags]
    one, other = (
        subprocess.check_output(command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"
    )
    assert one == other
