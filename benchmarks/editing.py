"""The language server's answer to an edit of a 1,000-line spec, against loading that spec once."""

import json
import subprocess
import sys
import time
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nsdplang

ROUNDS = 21
KEY_SECONDS = 0.005  # between the edits of a burst: each arrives while the one before is being checked
GOAL = 2


def spec_text():
    lines = ["include operator", "param growth = 1", "resource ram", "app cloud", "core hub[0..19] { cpu = 4000 }"]
    lines += [f"link hub{k} <-> cloud {{ bandwidth = 400 Gbps, delay = {k + 1}00 us }}" for k in range(20)]
    for k in range(312):
        lines.append(f"access site{k} {{ cpu = {16 + k % 5}, ram = 64 }}")
        lines.append(f"link site{k} <-> hub{k % 20} {{ bandwidth = 25 Gbps, delay = {20 + k % 70} us }}")
    for first in range(0, 312, 24):
        lines += [f"slice s{first} {{", "  max_latency = 20 ms, uses amf, smf"]
        lines += [f"  demand site{k} -> cloud {{ rate = {10 + k} Mbps * growth }}" for k in range(first, first + 24)]
        lines.append("}")
    return "\n".join([*lines, "spread du, cu", ""])


class Client:
    """As thin as can be, so that the times are the server's."""

    def __init__(self, file):
        self.server = subprocess.Popen([sys.executable, "-m", "nsdplang", "lsp"], stdin=-1, stdout=-1)
        self.document, self.numbers = {"uri": file.as_uri()}, count(1)
        self.ask("initialize", {"capabilities": {}})
        opened = {**self.document, "languageId": "nsdp", "version": 0, "text": file.read_text()}
        self.send(method="textDocument/didOpen", params={"textDocument": opened})
        self.diagnostics(0)

    def send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def receive(self, is_wanted):
        while True:
            length = int(self.server.stdout.readline().partition(b":")[2])
            while self.server.stdout.readline().strip():
                pass
            if is_wanted(message := json.loads(self.server.stdout.read(length))):
                return message

    def ask(self, method, params):
        self.send(id=(number := next(self.numbers)), method=method, params=params)
        return self.receive(lambda message: message.get("id") == number)["result"]

    def edit(self, text):
        """Each text is new to the server."""
        own = {**self.document, "version": (version := next(self.numbers))}
        changes = [{"text": f"# {version}\n{text}"}]
        self.send(method="textDocument/didChange", params={"textDocument": own, "contentChanges": changes})
        return version

    def diagnostics(self, version):
        return self.receive(lambda message: message.get("params", {}).get("version") == version)["params"][
            "diagnostics"
        ]

    def ask_after(self, text, method, line, character):
        self.edit(text)
        position = {"line": line + 1, "character": character}
        return self.ask(f"textDocument/{method}", {"textDocument": self.document, "position": position})


def main(folder):
    (file := folder / "plan.nsdp").write_text(text := spec_text())
    client, last = Client(file), text.count("\n")

    def burst():
        for _ in range(10):
            client.edit(text)
            time.sleep(KEY_SECONDS)

    # What comes before, what is timed, and the right answer.
    cases = {
        "load": (None, lambda: len(nsdplang.load(file).slices), 13),
        "an edit": (None, lambda: client.diagnostics(client.edit(text)), []),
        "a half-written line": (None, lambda: len(client.diagnostics(client.edit(text + "link site1 <->"))), 1),
        "a mistyped name": (None, lambda: len(client.diagnostics(client.edit(text + "pin du to hbu1"))), 1),
        "the last of a burst": (burst, lambda: client.diagnostics(client.edit(text)), []),
        "completion": (None, lambda: len(client.ask_after(text + "protect ", "completion", last, 8)["items"]), 13),
        "hover": (None, lambda: "= 1" in client.ask_after(text, "hover", 1, 8)["contents"]["value"], True),
    }
    times = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, (prepare, work, right) in cases.items():
            if name == "load":  # the server must be idle
                client.diagnostics(client.edit("?"))
            elif prepare:
                prepare()
            started = time.perf_counter()
            answer = work()
            times[name].append(time.perf_counter() - started)
            assert answer == right, (name, answer)
    client.ask("shutdown", None)
    client.send(method="exit")
    client.server.wait()

    load = median(times.pop("load"))
    print(f"loading {last:,} lines in a warm process: {load * 1000:.0f} ms")
    for name, own in times.items():
        print(f"{name}: {median(own) * 1000:.0f} ms, {median(own) / load:.2f} times (goal: {GOAL})")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
