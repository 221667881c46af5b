"""Naming the cause of a syntax error, where it is a habit from another language or from prose."""

import re
from collections.abc import Collection
from typing import NamedTuple

from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.language.tokens import BODY_WORDS, Token

_COMMENT = "a comment starts with #"
_ARROWS = "arrows are written -> and <->"
_FOREIGN_ARROW = re.compile(r"[-<>=~\u2010-\u2015\u2190-\u21ff\u2212\u2794-\u27be\u27f5-\u27ff]+|to\b")
_CHARACTERS = {
    '"': "close the quote on the same line",
    "'": "names take double quotes",
    "`": "names take double quotes",
    ";": "a statement ends with its line, and commas divide attributes",
    "%": "write a share as a number, such as 0.4",
    **dict.fromkeys("<>\u2264\u2265", f"{_ARROWS}, and a limit is written with '='"),
    **dict.fromkeys("\u00d7\u00b7", "multiply with *"),
    **dict.fromkeys("\u2212\u2013\u2014", "type a plain '-'; a name with a dash in it goes in double quotes"),
    **dict.fromkeys("$\u20ac\u00a3", "a price is a plain number, and a param is named without a sign"),
    "\u2026": "a range is written 1..4",
    "^": "write a power of ten as 1e6",
}
_FORMS = {
    "param": "param growth = 1",
    "limit": "limit investment = 500",
    "set": "set sites = du1, du2",
    "split": "split = 2",
    "chain": "chain phy -> upf",
    "uses": "uses amf, smf",
    "demand": "demand du -> cloud { rate = 100 Mbps }",
    "connect": "connect amf -> smf { max_delay = 5 ms }",
    "link": "link du <-> edge { delay = 1 ms }",
    "minimize": "minimize cost + 0.001 * hops",
    "resource": "resource ram",
    "include": 'include "parts.nsdp"',
    "import": 'import "net.gml"',
    "sharing": "sharing hard",
    "protect": "protect grid",
    "spread": "spread upf of video",
    "remove": "remove node edge, or remove link du <-> edge",
    **{kind: f"{kind} NAME {{ cpu = 8 }}" for kind in ("access", "core", "app")},
    **{plane: f"{plane} NAME {{ capacity = 1 Gbps }}" for plane in ("data", "control")},
}
_OTHER_WORDS = {
    **dict.fromkeys(["node", "site"], "a node is declared by its kind: access, core or app"),
    **dict.fromkeys(["function", "nf", "vnf"], "a function is declared by its plane: data or control"),
    **dict.fromkeys(["maximize", "maximise", "objective"], f"the objective is written: {_FORMS['minimize']}"),
    **dict.fromkeys(["edge", "arc"], f"a link is written: {_FORMS['link']}"),
    **dict.fromkeys(["let", "var", "const"], f"a value is named with: {_FORMS['param']}"),
    "delete": f"write {_FORMS['remove']}",
}


class Misfit(NamedTuple):
    before: list[Token]  # from the start of the statement or attribute
    token: Token
    choices: Collection[str]  # the types that would have fitted
    in_block: bool
    statement_words: Collection[str]

    @property
    def rest(self) -> str:
        """The line from the token on."""
        return self.token.span.text[self.token.span.column - 1 :]

    @property
    def lead(self) -> str:
        """The line up to the token."""
        return self.token.span.text[: self.token.span.column - 1]


def character_hint(character: str) -> str:
    return _CHARACTERS.get(character, "a name with such a character goes in double quotes")


def slip_hint(misfit: Misfit) -> str | None:
    slips = _comment, _first_word, _assignment, _range, _arrow, _name, _number
    return next(filter(None, (slip(misfit) for slip in slips)), None)


def _comment(misfit: Misfit) -> str | None:
    if misfit.rest.startswith(("//", "/*")) or (misfit.lead.endswith("/") and misfit.rest.startswith(("/", "*"))):
        return _COMMENT
    if not misfit.lead.strip() and not misfit.before and misfit.rest.startswith(("--", "%", ";", "!", "*", "<!--")):
        return _COMMENT
    is_aside = re.match(r"--\s", misfit.rest) and "ARROW" not in misfit.choices
    return _COMMENT if is_aside and misfit.lead.rstrip().endswith("}") else None


def _first_word(misfit: Misfit) -> str | None:
    """In a block any word may start an attribute, so there the misfit is the token after it."""
    word = (misfit.before[0] if misfit.before else misfit.token).text
    if len(misfit.before) != misfit.in_block or (misfit.in_block and misfit.token.type not in ("NAME", "STRING")):
        return None
    here, elsewhere = (BODY_WORDS, misfit.statement_words)[:: 1 if misfit.in_block else -1]
    if word in here:
        return None
    if word.lower() in here:
        return f"keywords are in lower case: did you mean '{word.lower()}'?"
    if word.lower() in elsewhere and word != "split":
        inside = f"'{word.lower()}' stands outside braces; is a '}}' missing above?"
        return inside if misfit.in_block else f"'{word.lower()}' belongs between the braces of a slice"
    if misfit.in_block:
        return did_you_mean(word, here)
    if misfit.token.type == "NAME" and misfit.rest[len(word) :].lstrip().startswith("=") and word not in _OTHER_WORDS:
        return f"an attribute stands between braces, and a value is named with: param {word} = ..."
    if word == "{":
        return "a statement has one pair of braces"
    return _OTHER_WORDS.get(word.lower())


def _assignment(misfit: Misfit) -> str | None:
    """Another sign where '=' belongs, or '=' where none does."""
    if not misfit.before:
        return None
    first, sign = misfit.before[0].text, misfit.token.text
    is_statement = first in (BODY_WORDS if misfit.in_block else _FORMS)
    if is_statement and len(misfit.before) == 1 and sign in ("=", ":", "[", "{") and first != "split":
        return f"'{first}' takes no '{sign}' here: {_FORMS[first]}"
    if "EQUAL" in misfit.choices and misfit.token.type != "MINUS":
        key = "".join(token.text for token in misfit.before)
        if misfit.in_block and misfit.token.type == "NAME" and re.match(r"\w+ *[=:]", misfit.rest):
            return f"did you mean '{key}_{sign}'?"
        return (
            f"an attribute is written with '=': {key} = ..."
            if misfit.in_block
            else f"write it like: {_FORMS.get(first)}"
        )
    if "EQUAL" in misfit.choices and (tail := re.match(r"-(\w+)", misfit.rest)):
        return f"did you mean '{misfit.before[-1].text}_{tail[1]}'?"
    if misfit.in_block and sign == "=" and len(misfit.before) > 2:
        return "a comma or a new line divides attributes"
    if misfit.in_block and misfit.token.type == "NAME" and re.match(r"[\w.]+ *=", misfit.rest):
        return "a comma or a new line divides attributes"
    if not misfit.in_block and "LBRACE" in misfit.choices and re.match(r"[(:]? *[\w.]+ *=|=", misfit.rest):
        return "attributes stand between braces: { cpu = 8 }"
    if misfit.in_block and sign == "," and not is_statement and misfit.before[-1].type in ("NAME", "STRING"):
        return "a list of names stands in square brackets: [a, b]"
    return None


def _range(misfit: Misfit) -> str | None:
    in_brackets = "RSQB" in misfit.choices and "DOTS" in misfit.choices
    line = misfit.token.span.text
    if in_brackets or (re.search(r"\w[{(]\d+ *(\.\.|-) *\d+[})]", line) and re.match(r"\(?\d", misfit.rest)):
        return "a range of names is written du[1..4]"
    if not misfit.in_block and misfit.token.text == "..":
        return "a range of names is written du[1..4]"
    return "a range has two dots: 1..4" if misfit.lead.endswith("..") and misfit.rest.startswith(".") else None


def _arrow(misfit: Misfit) -> str | None:
    if misfit.lead.endswith("->") and misfit.rest.startswith(">"):
        return _ARROWS
    if misfit.token.type == "ARROW" and misfit.before and misfit.before[0].text in ("link", "demand", "connect"):
        return "a statement has one arrow; write a line for each step" if "LBRACE" in misfit.choices else None
    if "ARROW" not in misfit.choices:
        return None
    if misfit.before[0].text == "chain" and misfit.token.text == ",":
        return f"arrows join the functions of a chain: {_FORMS['chain']}"
    found = _FOREIGN_ARROW.match(misfit.rest)
    # In `link gnb-1 -> edge` the dash is part of a name.
    if not found or (len(found[0]) == 1 and "->" in misfit.rest and not misfit.lead.endswith(" ")):
        return None
    return _ARROWS + ("; for <-, swap the two sides" if found[0] in ("<-", "<--", "\u2190") else "")


def _name(misfit: Misfit) -> str | None:
    token, last = misfit.token, misfit.before[-1] if misfit.before else None
    if token.type == "NUMBER" and "STRING" in misfit.choices and "NUMBER" not in misfit.choices:
        return "a name that starts with a digit goes in double quotes"
    if last is None or last.type != "NAME" or token.type == "ARROW" or token.text in ("\n", *"{}[](),=*+"):
        return None
    if token.span.line == last.span.line and token.span.column == last.span.column + last.span.length:
        is_part = re.match(r".\w", misfit.rest) and token.text != ";"
        return f"a name with {token.text[0]!r} in it goes in double quotes" if is_part else None
    keywords = [kind.lower() for kind in misfit.choices if kind in ("FROM", "OF", "TO", "ON")]
    if "COMMA" in misfit.choices and token.type in ("NAME", "NUMBER") and not did_you_mean(token.text, keywords):
        both = f"{last.text} {token.text}"
        return f'a name with a space goes in double quotes, as in "{both}"; a comma divides two names'
    return None


def _number(misfit: Misfit) -> str | None:
    if misfit.before and misfit.before[-1].type == "NUMBER" and misfit.token.type in ("NUMBER", "COMMA", "DOT"):
        return "write numbers as 1_250 or 1.25"
    return None
