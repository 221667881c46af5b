import pytest

import nsdplang


@pytest.fixture
def solved(monkeypatch):
    """The specs that are solved from now on."""
    specs = []

    def counting(spec, **options):
        specs.extend([spec] * bool(spec.slices))
        return nsdplang.solve(spec, **options)

    monkeypatch.setattr("nsdplang.study.runner.solve", counting)
    return specs
