"""A word that became a keyword after version 0.1 means what it did there, when a spec uses it as a name."""

import pytest

import nsdplang
from nsdplang.language.formatter import format_text

WORDS = [
    *("transport", "downlink", "spread", "delay", "fixed_cost", "price_per_gbps", "at_most", "operator"),
    *("investment", "module", "modules", "price", "limit", "protect", "risks", "safe"),
    *("link", "node", "remove", "update", "when", "column", "scale", "unit", "Gb", "b"),
]
ROLES = ("param", "resource", "node", "function", "slice", "template", "set", "group")

# All of this is the language of version 0.1, with names at the start of a line, a list and a value.
TEXT = """
param <param> = 2
resource <resource>
set <set> = far, near
access du { cpu = 8, <resource> = 4 * <param> / <param> }
core <node>, near
app far
default core { <resource> = 3, price.<resource> = <param> }
update <node> { cpu = <param> }
update <node>, near
{
  <resource> = 9
  price.cpu = 1
}
link du,
  <node> <-> <set> { delay = <param> ms }
data <function> { capacity = 1 Gbps, <resource> = 1 }
chain <function>
template <template> { ues = <param> }
slice <slice>, other : <template> { demand du -> far { rate = <param> Mbps } }
isolate <slice> from other { functions = [<function>] }
group <group> { slices = [other, <slice>] }
pin <function> of <slice> to <node>, du
minimize <param> * hops + instances / <param>
"""


def written(word, roles):
    text = TEXT
    for role in ROLES:
        text = text.replace(f"<{role}>", word if role in roles else f"my_{role}")
    return text


@pytest.mark.parametrize("word", WORDS)
def test_a_new_keyword_is_still_a_name(word):
    neutral = nsdplang.dumps(nsdplang.loads(written(word, ())))
    # A set hides any node, function or slice of its name.
    for roles in (["set"], [role for role in ROLES if role != "set"]):
        text, expected = written(word, roles), neutral
        for role in roles:
            expected = expected.replace(f"my_{role}", word)
        spec = nsdplang.loads(text)
        assert nsdplang.dumps(spec) == expected
        assert nsdplang.loads(expected) == nsdplang.loads(format_text(text, "a")) == spec
        assert spec.resources[1] in spec.node["du"].resources
        assert not any(node.fixed_cost or node.modules for node in spec.nodes)
        assert not spec.functions[0].delay


def test_the_new_statements_work_on_things_that_share_their_words():
    spec = nsdplang.loads(
        "access link, node, remove\napp update\nlink link, node, remove <-> update { delay = 1 ms }\n"
        "data spread { capacity = 1 Gbps }\nchain spread\nslice protect { demand link -> update { rate = 1 Mbps } }\n"
        "update link { cpu = 1 }\nupdate node node { cpu = 2 }\nupdate link link <-> update { delay = 2 ms }\n"
        "remove node remove\nremove link node <-> update\nspread spread of protect\nprotect protect"
    )
    assert [(node.name, node.resources.get("cpu")) for node in spec.nodes] == [
        ("link", 1),
        ("node", 2),
        ("update", None),
    ]
    assert [(arc.source, arc.delay * 1000) for arc in spec.arcs] == [("link", 2), ("update", 2)]
    assert (spec.slices[0].spread[0].function, spec.slices[0].protected) == ("spread", True)
