"""Generated operators' networks, and the catalogue that they use."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nsdplang
from nsdplang.generator import generate, generate_with_witness
from nsdplang.verifier import measure, verify

shares = st.sampled_from([0, 0.3, 1])

ONE_SITE = """
include operator
access site
core hub { cpu = 64, price.cpu = 1 }
app cloud
link site <-> hub { delay = 50 us }
link hub <-> cloud { delay = 1 ms }
slice phones : broadband { demand site -> cloud { rate = 9.9 Gbps, downlink = 0 bps } }
"""


def test_the_catalogue_gives_the_figures_of_its_sources():
    spec = nsdplang.loads(ONE_SITE, allow_files=False)
    assert spec.warnings == ()
    design = nsdplang.solve(spec, method="direct").design
    assert design.slices["phones"].placement["ru"] == ("site",)
    usage = measure(spec, design)
    assert float(usage.arc_use[0]) == pytest.approx(42.6e9, rel=0.001)
    assert usage.cost == Fraction("1.568") + Fraction("0.98") + 3 * 2 + 2 + 2  # three UPFs, the AMF and the SMF


@settings(max_examples=60)
@given(
    st.integers(3, 90),
    st.integers(1, 9),
    st.integers(0, 60),
    st.integers(0, 10**6),
    shares,
    shares,
    st.booleans(),
    shares,
)
def test_the_counts_are_exact_and_the_witness_is_sound(
    nodes, slices, more, seed, tightness, isolation, modules, protection
):
    spec, witness = generate_with_witness(
        nodes, slices, slices + more, seed, tightness, isolation, True, modules, protection
    )
    demands = sum(len(item.demands) for item in spec.slices)
    assert (len(spec.nodes), len(spec.slices), demands) == (nodes, slices, slices + more)
    assert sum(item.protected for item in spec.slices) == round(protection * slices)
    assert verify(spec, witness) == []


def test_a_large_operator_must_buy_and_has_real_backups():
    spec, witness = generate_with_witness(600, 20, None, 1, 1, 0.5, True, True, 0.5)
    assert verify(spec, witness) == []
    assert {purchase.module for purchase in witness.purchases} == {"server", "port", "wave"}
    sites = [node for node in spec.nodes if node.kind == "access"]
    assert len(spec.slice["broadband"].demands) == len(sites)
    assert {bool(site.resources) for site in sites} == {True, False}
    backbone = [arc for arc in spec.arcs if arc.source.startswith("core") and arc.target.startswith("core")]
    assert any(arc.risks for arc in backbone)
    assert not any(arc.safe for arc in backbone)


def test_the_best_design_beats_the_witness():
    spec, witness = generate_with_witness(10, 2, None, 0, 0.5, 0.3, True)
    result = nsdplang.solve(spec)
    assert result.status == "optimal"
    assert result.objective < measure(spec, witness).objective


@pytest.mark.parametrize("flags", [[], ["--modules", "--protection", "0.5"]])
def test_the_command_writes_the_same_spec_and_how_to_make_it_again(nsdp, flags):
    status, text, _ = nsdp("generate", "--operator", "--nodes", 120, *flags)
    loaded = nsdplang.loads(text)
    assert (status, loaded.warnings) == (0, ())
    assert loaded == generate(operator=True, nodes=120, modules=bool(flags), protection=0.5 * bool(flags))
    assert nsdp(*text.splitlines()[0].split()[2:])[1] == text
