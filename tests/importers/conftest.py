from pathlib import Path

import pytest

import nsdplang

FUNCTIONS = "data f { cpu = 1, capacity = 10 Gbps }\nchain f\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads a spec beside the given files. `links_csv` is the file links.csv."""
    monkeypatch.chdir(tmp_path)

    def load(text, params=None, **files):
        for name, content in files.items():
            Path(name.replace("_", ".")).write_bytes(content if isinstance(content, bytes) else content.encode())
        Path("s.nsdp").write_text(f"{text}\n{FUNCTIONS}", encoding="utf-8")
        return nsdplang.load("s.nsdp", params)

    return load
