"""The protocol's rules on starting and ending, with a client that declares no capability."""

import json
import subprocess

from tests.support import NSDP

DOCUMENT = {"uri": "untitled:plan"}
TEXT = "core edge\nslice s {\n  demand egde -> edge { rate = 1 Mbps }\n}\n"
EVERYWHERE = {"start": {"line": 0, "character": 0}, "end": {"line": 4, "character": 0}}


def send(server, **message):
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
    server.stdin.flush()


def ask(server, method, **params):
    send(server, id=method, method=method, params=params or None)
    while True:
        length = int(server.stdout.readline().partition(b":")[2])
        while server.stdout.readline().strip():
            pass
        if (answer := json.loads(server.stdout.read(length))).get("id") == method:
            return answer["error"]["code"] if "error" in answer else answer["result"]


def started():
    return subprocess.Popen([*NSDP, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def test_a_whole_life():
    with started() as server:
        assert ask(server, "textDocument/documentSymbol", textDocument=DOCUMENT) == -32002
        assert "capabilities" in ask(server, "initialize", capabilities={})
        opened = DOCUMENT | {"languageId": "nsdp", "version": 1, "text": TEXT}
        send(server, method="textDocument/didOpen", params={"textDocument": opened})
        symbols = ask(server, "textDocument/documentSymbol", textDocument=DOCUMENT)
        assert [(one["name"], one.get("containerName"), one["location"]["uri"]) for one in symbols] == [
            ("edge", None, DOCUMENT["uri"]),
            ("s", None, DOCUMENT["uri"]),
            ("egde -> edge", "s", DOCUMENT["uri"]),
        ]
        fixes = ask(
            server, "textDocument/codeAction", textDocument=DOCUMENT, range=EVERYWHERE, context={"diagnostics": []}
        )
        assert fixes == []
        assert ask(server, "shutdown") is None
        assert ask(server, "textDocument/documentSymbol", textDocument=DOCUMENT) == -32600
        send(server, method="exit")
    assert server.returncode == 0


def test_an_exit_with_no_shutdown_is_a_failure():
    with started() as server:
        ask(server, "initialize", capabilities={})
        send(server, method="exit")
    assert server.returncode == 1
