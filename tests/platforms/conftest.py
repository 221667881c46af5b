import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def on_windows(monkeypatch):
    """Make these modules, and no others, believe that they run on Windows."""

    def pretend(*modules):
        for module in modules:
            monkeypatch.setattr(module, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))

    return pretend
