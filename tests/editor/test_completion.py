import pytest

from nsdplang.editor import meanings
from nsdplang.editor.completion import complete
from nsdplang.editor.project import Project
from nsdplang.language.grammar import grammar
from nsdplang.language.tokens import BODY_WORDS
from nsdplang.language.values import POLICIES
from nsdplang.spec import TERMS
from nsdplang.spec.units import RATE_UNITS, TIME_UNITS
from tests.editor.plan import PLAN, TEXT, at, place

NODES = {"north", "south", "edge", "spare", '"Le Mans"', "hub1", "hub2", "cloud", "sites"}
TABLES = {'"sites.csv"', '"links.csv"', '"demands.csv"'}
SLICES = {"video", "grid", "meters", "sites"}


def choices(typed):
    """With lines typed into the middle of the plan, and the cursor at | or at their end."""
    typed += "|" * ("|" not in typed)
    text = TEXT.replace("app cloud\n", f"app cloud\n{typed}\n")
    line, column = place(text.replace("|", "§"), "|§")
    return complete(Project({PLAN: text.replace("|", "")}), PLAN, line, column)[0]


CASES = {
    "": grammar().statement_words,
    "li": grammar().statement_words,
    "link ": NODES,
    "link edge <-> ": NODES,
    "link edge <-> cl| { delay = 1 ms }": NODES,
    "link edge,\n  ": NODES,
    "link edge -> cloud { ": {"bandwidth", "delay", "price_per_gbps", "modules", "risks", "safe"},
    "link edge -> cloud { delay = 1 ms, safe = true, |}": {"bandwidth", "price_per_gbps", "modules", "risks"},
    "link edge -> cloud { delay = 1 ": set(TIME_UNITS),
    "link edge -> cloud { bandwidth = 1 G": set(RATE_UNITS),
    "link edge -> cloud { safe = ": {"true", "false"},
    "link edge -> cloud { modules = [": {"wave", "sites"},
    "link edge -> cloud { risks = [": {"duct"},
    "core new { modules = [": {"server", "sites"},
    "core new { price.": {"cpu", "ram"},
    "core new { cpu = ": {"growth", "peak"},
    "core new { cpu = 4 ": set(),
    "core ": set(),
    "# link ": set(),
    "param new = 5 ": {*RATE_UNITS, *TIME_UNITS},
    "slice new : ": {"broadband"},
    "slice new {\n  ": {*BODY_WORDS, "ues", "max_latency", "rate", "downlink", "value", "split"},
    "slice new {\n  uses |\n}": {"amf", "sites"},
    "template new {\n  uses |\n}": {"amf", "sites"},
    "slice new {\n  chain phy -> ": {"phy", "upf", "sites"},
    "slice new {\n  demand ": {"north", "south", "sites"},
    "slice new { demand north -> ": {"cloud", "sites"},
    "slice new {\n  demand north -> cloud { |}\n}": {"rate", "downlink"},
    "isolate video ": {"from"},
    "isolate video from ": SLICES,
    "spread ": {"phy", "upf", "sites"},
    "spread upf ": {"of"},
    "spread upf of ": SLICES,
    "spread upf { ": {"at_most"},
    "protect ": SLICES,
    "pin upf ": {"of", "to"},
    "pin upf to ": NODES,
    "update ": {*NODES, "link", "node"},
    "remove ": {"link", "node"},
    "remove node ": NODES,
    "remove link edge <-> ": NODES,
    "default ": {"access", "core", "app", "link"},
    "limit ": {*TERMS, "network_functions"},
    "import ": {"nodes", "links", "demands", *TABLES},
    'import nodes "': TABLES,
    'import links "links.csv" { unit.': {"bandwidth", "delay", "length"},
    'import links "links.csv" { unit.delay = ': set(TIME_UNITS),
    'import demands "demands.csv" { target = ': {"cloud"},
    'import demands "demands.csv" { slice = ': {"video", "grid", "meters"},
    'import demands "demands.csv" { repeats = ': {"keep", "sum", "max"},
    "include ": {"catalogue", "operator", '"functions.nsdp"'},
    'slice new { demand north -> "': {'"cloud"', '"sites"'},
}


@pytest.mark.parametrize("typed", CASES)
def test_exactly_what_fits_is_offered(typed):
    assert {choice.text for choice in choices(typed)} == CASES[typed]


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("sharing |flat", set(POLICIES)),
        ("0.01 * |instances", {*TERMS, "growth", "peak"}),
        ("split = |free", {"free", "same", "growth", "peak"}),
    ],
)
def test_in_statements_that_stand_once(marked, expected):
    assert {choice.text for choice in complete(*at(marked))[0]} == expected


def test_the_whole_word_is_replaced():
    _, span = complete(*at('edge, "Le| Mans"'))
    assert (span.column, span.length) == (12, 9)


def test_all_the_languages_own_words_have_a_meaning():
    assert set(meanings.STATEMENTS) == {*grammar().statement_words, *BODY_WORDS}
    assert (set(meanings.TERMS), set(meanings.POLICIES)) == (set(TERMS), set(POLICIES))
    heads = ["core x", "update edge", "link edge -> cloud", "remove node edge", "module x", "data x", "control x"]
    heads += ["connect amf -> phy", "slice x", "isolate grid from video", "group x", "spread upf", 'replan from "x"']
    heads += [f'import {what} "sites.csv"' for what in ("", "nodes", "links", "demands")]
    keys = {own.text for head in heads for own in choices(head + " { ") if not own.detail}
    assert keys == {"cpu", "ram"}
