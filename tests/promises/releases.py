"""Where each release's files are, and the interface that it had."""

import json
from pathlib import Path

FOLDERS = {"first": Path(__file__).parent / "stored", "second": Path(__file__).parent / "stored_second"}
INTERFACES = {name: json.loads((folder / "interface.json").read_text("utf-8")) for name, folder in FOLDERS.items()}


def fields(document, within=""):
    if isinstance(document, dict):
        return {name for key, own in document.items() for name in {within + key} | fields(own, f"{within}{key}.")}
    return {name for own in document for name in fields(own, within)} if isinstance(document, list) else set()
