"""How each statement is written, for hints."""

FORMS = {
    "param": "param growth = 1",
    "set": "set sites = du1, du2",
    "resource": "resource ram",
    **{kind: f"{kind} name {{ cpu = 8 }}" for kind in ("access", "core", "app")},
    "link": "link du <-> edge { delay = 1 ms }",
    "module": "module server { cpu = 64, price = 12, at_most = 4 }",
    "default": "default link { bandwidth = 10 Gbps }",
    "update": "update edge { cpu = 8 }, or update link du <-> edge { delay = 1 ms }",
    "remove": "remove node edge, or remove link du <-> edge",
    **{plane: f"{plane} name {{ capacity = 1 Gbps }}" for plane in ("data", "control")},
    "chain": "chain phy -> upf",
    "connect": "connect amf -> smf { max_delay = 5 ms }",
    **{word: f"{word} video {{ ues = 100 }}" for word in ("slice", "template")},
    "uses": "uses amf, smf",
    "demand": "demand du -> cloud { rate = 100 Mbps }",
    **{word: f"{word} factory from video" for word in ("isolate", "separate")},
    "group": "group city { slices = [north, south] }",
    "sharing": "sharing hard",
    "split": "split = 2",
    "pin": "pin upf of video to edge",
    "avoid": "avoid upf of video on edge",
    "spread": "spread upf of video",
    "protect": "protect video",
    "limit": "limit investment = 500",
    "minimize": "minimize cost + 0.001 * hops",
    "include": 'include "parts.nsdp"',
    "import": 'import "net.gml", or import nodes "sites.csv"',
    "replan": 'replan from "deployed.json"',
}


def written_like(keyword: str) -> str | None:
    return f"write it like: {FORMS[keyword]}" if keyword in FORMS else None
