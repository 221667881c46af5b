"""A spec of the first release compiles to its model, under its stamp, and is written with its bytes."""

import csv
import hashlib
import io
from pathlib import Path

import pytest

import nsdplang
from tests.support import CASES, EXAMPLES

STORED = Path(__file__).parent / "stored"
SPECS = {path.stem: path for path in [*CASES, *EXAMPLES.glob("*.nsdp"), STORED / "national" / "national.nsdp"]}
DIGESTS = list(csv.DictReader((STORED / "digests.csv").read_text().splitlines()))


@pytest.mark.parametrize("stored", DIGESTS, ids=lambda row: f"{row['spec']}-{row['formulation']}")
def test_the_stamp_and_the_files_are_those_of_the_first_release(stored):
    model = nsdplang.compile(nsdplang.load(SPECS[stored["spec"]]), stored["formulation"])
    assert list(model.columns["model"]) == [(stored["formulation"], *stored["stamp"].split("."))]
    written = io.BytesIO()
    for format in ("mps", "fixed-mps", "lp"):
        model.write(written, format)
    assert hashlib.sha256(written.getvalue()).hexdigest()[:16] == stored["files"]
