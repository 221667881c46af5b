import nsdplang
from nsdplang.verifier import measure
from tests.support import EXAMPLES

SPEC = EXAMPLES / "national" / "national.nsdp"


def test_the_national_example_is_short_and_solves_with_different_splits():
    assert len(SPEC.read_text(encoding="utf-8").splitlines()) < 30
    spec = nsdplang.load(SPEC)
    assert (len(spec.nodes), len(spec.arcs)) == (12 + 8 + 2, 2 * (16 + 9 + 2))
    assert {warning.severity for warning in spec.warnings} == {"note"}
    result = nsdplang.solve(spec)
    assert result.status == "optimal"
    assert nsdplang.verify(spec, result.design) == []
    assert measure(spec, result.design).splits == {"video": 3, "factory": 0, "meters": 0}
