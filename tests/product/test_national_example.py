import nsdplang
from nsdplang.verifier import measure
from tests.support import EXAMPLES

SPEC = EXAMPLES / "national" / "national.nsdp"


def test_the_national_example_is_short_and_has_hosts_at_sites_and_in_regions():
    assert len(SPEC.read_text(encoding="utf-8").splitlines()) < 30
    spec = nsdplang.load(SPEC)
    assert (len(spec.nodes), len(spec.arcs)) == (12 + 8 + 2, 2 * (16 + 9 + 2))
    assert {warning.severity for warning in spec.warnings} <= {"note"}
    result = nsdplang.solve(spec)
    assert (result.status, nsdplang.verify(spec, result.design)) == ("optimal", [])
    at_sites = {site: site for site in ("Aubagne", "Arcachon", "Ancenis")}
    in_regions = {"Versailles": "Paris", "Roubaix": "Lille", "Vienne": "Lyon"}
    assert result.design.slices["video"].hosts["du"] == at_sites | in_regions
    assert set(result.design.slices["factory"].placement["upf"]) == {"Lyon"}
    usage = measure(spec, result.design)
    assert min(usage.cost, usage.fixed_cost, usage.transport) > 0
