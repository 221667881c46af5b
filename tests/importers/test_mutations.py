"""Whatever is done to a file, reading it gives records or located errors."""

import io
import re
import shutil
import zipfile
from pathlib import Path
from random import Random

import pytest

from nsdplang.errors import SpecError
from nsdplang.importers.options import Options, Surroundings
from nsdplang.importers.published import read_instance
from nsdplang.importers.reading import read_file
from nsdplang.importers.tables.reading import read_table
from tests.support import require_module

HERE = Path(__file__).parent
ROUNDS = 150
OPTIONS = Options(buy=1, spec=Surroundings(numbered=[["x", "y"]]))
PIECES = [
    *(bytes([byte]) for byte in b"\"'[]{}()<>,;:#&\\=.-\n\r\t \0\xff0"),
    *b"1e999 -1 0 nan null [] {} true 1,250 \\ud800 &#0; &#xD800; node edge id graph ] pos km".split(),
    "\ufeff".encode(),
    "\u0663\u00b2\u0130\u017f".encode(),
    b"9" * 5000,
]


def mutated(data, rng):
    parts = re.findall(rb"[\w.]+|.", data, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(parts) + 1)
        new = rng.choice([[], [rng.choice(PIECES)], [rng.choice(PIECES)], [rng.choice(parts or PIECES)]])
        parts[at : at + rng.choice([0, 1, 1, 1, 4, 30])] = new
    return b"".join(parts[: rng.randrange(len(parts) + 1)] if rng.random() < 0.05 else parts)


def outcome(read, *arguments):
    try:
        return read(*arguments)
    except SpecError as error:
        assert any(found.severity == "error" for found in error.diagnostics)
        assert all(found.file and found.line >= 1 and found.column >= 1 for found in error.diagnostics)
        assert str(error).encode()
        return None


def check(results):
    assert any(results) and not all(results)
    for imported in filter(None, results):
        names = [node.name for node in imported.nodes]
        assert all(name.encode() for name in names) and len(set(names)) == len(names)
        for link in imported.links:
            assert link.source != link.target and (not names or {link.source, link.target} <= set(names))
            assert (link.bandwidth or 0) >= 0 and (link.delay or 0) >= 0


@pytest.mark.parametrize("sample", sorted((HERE / "samples").iterdir()), ids=lambda path: path.name)
def test_mutated_topologies_and_tables(sample, tmp_path):
    rng, path, results = Random(1), tmp_path / sample.name, []
    for _ in range(ROUNDS):
        path.write_bytes(mutated(sample.read_bytes(), rng))
        if sample.suffix == ".csv":
            results.append(outcome(read_table, path, sample.stem))
        else:
            what = "demands" if sample.suffix == ".demands" else None
            what = rng.choice([None, "demands"]) if sample.stem == "offer" else what
            results.append(outcome(read_file, path.read_bytes(), str(path), what, OPTIONS))
    check(results)


def test_mutated_workbooks(tmp_path):
    made, whole = require_module("openpyxl").Workbook(), io.BytesIO()
    for row in [["from", "to", "delay (ms)"], ["a", "b", 1.5], ["b", 7, "2 us"]]:
        made.active.append(row)
    made.save(whole)
    rng, path, results = Random(1), tmp_path / "links.xlsx", []
    for _ in range(ROUNDS // 3):
        victim = rng.choice(["xl/worksheets/sheet1.xml"] * 3 + ["xl/workbook.xml", "xl/styles.xml", None])
        with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as target:
            for name in source.namelist():
                target.writestr(name, mutated(source.read(name), rng) if name == victim else source.read(name))
        if victim is None:
            path.write_bytes(mutated(path.read_bytes(), rng))
        results.append(outcome(read_table, path, "links"))
    check(results)


def test_mutated_instances(tmp_path):
    folder = shutil.copytree(HERE / "instance", tmp_path / "instance")
    rng, results = Random(1), []
    for _ in range(ROUNDS):
        path = rng.choice(sorted(folder.iterdir()))
        original = path.read_bytes()
        path.write_bytes(mutated(original, rng))
        results.append(outcome(read_instance, folder / "instance_7.dat"))
        path.write_bytes(original)
    assert any(results) and not all(results)
