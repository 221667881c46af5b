import re
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nsdplang
from nsdplang.language.formatter import format_text
from nsdplang.spec import Node, Spec
from tests.properties.operator_specs import operator_spec
from tests.properties.random_specs import seeds, small_spec
from tests.support import CASES, EXAMPLES, ROOT

OWN = sorted((ROOT / "tests/language").glob("*.nsdp"))
TEXTS = [path.read_text(encoding="utf-8") for path in (*OWN * 5, *CASES, *sorted(EXAMPLES.glob("*.nsdp")))]
LINK = "core a, b\nlink a -> b { delay =?}"
PIECES = [
    *'{}[](),=*-+/.:"#\n ',
    "..",
    "==",
    "->",
    "<->",
    "0",
    "1e9",
    "ms",
    "Gbps",
    "free",
    "slice",
    "chain",
    "du",
    "\u201c",
    "\\",
]


def words_of(text):
    return re.findall(r'#.*|"[^"\n]*"|<?->|==|\.\.|\w+(?:\.\d+)?|\n|\S', text)


@settings(max_examples=150)
@given(seeds, st.sampled_from([small_spec, operator_spec]))
def test_a_printed_spec_reads_back_equal(seed, draw):
    spec = replace(draw(seed), deployed=())
    capped = [replace(s, max_split=len(s.chain)) if s.min_split and s.max_split is None else s for s in spec.slices]
    spec = replace(spec, slices=tuple(capped))  # text gives a range both its ends
    assume(all(set(common.slices) == set(spec.slice) for common in spec.common_splits))
    try:
        again = nsdplang.loads(nsdplang.dumps(spec))
    except nsdplang.SpecError as error:
        # The random specs hold contradictions on purpose, which text refuses.
        assert {found.code for found in error.diagnostics if found.severity == "error"} <= {"E306", "E403", "E406"}
    else:
        assert again == spec


@given(st.lists(st.text(), min_size=1, max_size=4, unique=True), st.fractions(0, 10**6, max_denominator=10**6))
def test_any_name_and_amount_reads_back(names, amount):
    spec = Spec(nodes=tuple(Node(name, "core", {"cpu": amount}) for name in names))
    assume(all(nsdplang.language.tokens.normalised(name) == name for name in names))
    assert nsdplang.loads(nsdplang.dumps(spec)) == spec


@settings(max_examples=150)
@given(st.sampled_from(TEXTS), st.randoms(use_true_random=False))
def test_formatting_keeps_meaning_and_comments_and_is_stable(text, rng):
    def filler(word):
        breaks = [" ", "  \t", "\n", f" # note {rng.random()}\n", "\n\n # aside\n"]
        return "" if word.startswith("#") else rng.choice(breaks if word in ("{", "->", "\n") else breaks[:2])

    messy = "".join(word + filler(word) for word in words_of(text))
    tidy = format_text(messy, "a")
    assert nsdplang.loads(tidy) == nsdplang.loads(text)
    assert re.findall("#.*", tidy) == [comment.rstrip() for comment in re.findall("#.*", messy)]
    assert format_text(tidy, "a") == tidy


def test_there_is_one_layout():
    forms = [
        "core a,b{cpu=2*(3- -1),price.cpu=1}",
        "core a ,\n b\n{\n  cpu = 2 * ( 3 - - 1 )\n  price . cpu = 1,\n}\n\n",
    ]
    assert {format_text(form, "a") for form in forms} == {"core a, b { cpu = 2 * (3 - -1), price.cpu = 1 }\n"}


def test_fmt_checks_then_rewrites_and_leaves_a_broken_file_alone(nsdp, tmp_path):
    good, bad = tmp_path / "good.nsdp", tmp_path / "bad.nsdp"
    good.write_text("core   a # why")
    bad.write_text("core {")
    assert (nsdp("fmt", "--check", good)[0], good.read_text()) == (1, "core   a # why")
    assert (nsdp("fmt", bad, good)[0], bad.read_text(), good.read_text()) == (2, "core {", "core a  # why\n")
    assert nsdp("fmt", "--check", good)[0] == 0


@settings(max_examples=1200)
@given(st.sampled_from(TEXTS), st.randoms(use_true_random=False))
def test_a_mutated_spec_gives_a_spec_or_a_located_error(text, rng):
    words = words_of(text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(words))
        words[at : at + rng.randint(0, 2)] = rng.choices(rng.choice([PIECES, words]), k=rng.randint(0, 2))
    mutated = " ".join(words)
    try:
        spec = nsdplang.loads(mutated)
    except nsdplang.SpecError as error:
        assert all(found.line and found.column for found in error.diagnostics)
    else:
        assert nsdplang.loads(format_text(mutated, "a")) == spec


def test_every_statement_is_in_its_layout_and_reads_back():
    text = (ROOT / "tests/language/every_statement.nsdp").read_text()
    spec = nsdplang.loads(text)
    assert (format_text(text, "a"), spec.warnings) == (text, ())
    assert nsdplang.loads(nsdplang.dumps(spec)) == spec


@given(
    st.sampled_from(["core a { cpu =?}", "core a { price . cpu =?}", "core a { cup =?}", LINK]),
    st.from_regex(r"[0-9]{1,22}(\.[0-9]{1,22})?", fullmatch=True),
    st.sampled_from(["", " ms", "Tbps"]),
)
def test_a_plain_number_is_read_as_any_expression_is(statement, number, unit):
    """Brackets take it off the quick way."""

    def outcome(value):
        try:
            return nsdplang.loads(statement.replace("?", value))
        except nsdplang.SpecError as error:
            return [(found.code, found.span, found.message) for found in error.diagnostics]

    assert outcome(f" {number}{unit} ") == outcome(f"({number}{unit})")


@pytest.mark.parametrize("example", sorted(EXAMPLES.rglob("*.nsdp")), ids=lambda path: path.stem)
def test_the_examples_load_without_warnings(example):
    assert [found for found in nsdplang.load(example).warnings if found.severity != "note"] == []
