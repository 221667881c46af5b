"""Headless Neovim, set up with the lines in the manual."""

import json
import os
import re
import shutil
import subprocess
import sys

from nsdplang.language.formatter import format_text
from tests.editor.plan import FOLDER, TEXT
from tests.support import ROOT, require_program


def test_a_session(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    (tmp_path / "plan.nsdp").write_text(TEXT.replace("to edge", "to    egde"))
    [lines] = re.findall(r"```lua\n(.*?)```", (ROOT / "docs/editors.md").read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "init.lua").write_text(lines)
    environment = {**os.environ, "PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}
    environment |= {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "CACHE", "DATA", "STATE")}
    command = [
        require_program("nvim"),
        "--headless",
        "-n",
        "-u",
        "init.lua",
        "plan.nsdp",
        "-S",
        FOLDER.parent / "neovim.lua",
    ]
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, timeout=300)
    assert json.loads(output) == {
        "opened": "unknown node 'egde'; did you mean 'edge'?",
        "hover": "```text\nparam peak = 300 Mbps\n```",
        "definition": "sites.csv",
        "references": 3,
        "restarted": True,
        "outline": "ram",
        "completion": ["broadband"],
        "text": format_text(TEXT.replace("edge", "metro"), "plan.nsdp"),
    }
