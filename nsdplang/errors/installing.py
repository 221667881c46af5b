"""Telling the user how to install a package that is missing."""

import os
import shutil
import sys


def pip_install(packages: str) -> str:
    """The command for this very Python. Under `./run`, the pip on the PATH belongs to another."""
    if not sys.executable or getattr(sys, "frozen", False):
        return f"pip install {packages}"
    pip, home = shutil.which("pip"), os.path.dirname(sys.executable)
    if pip and os.path.dirname(pip) in (home, os.path.join(home, "Scripts")):
        return f"pip install {packages}"
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install {packages}"
