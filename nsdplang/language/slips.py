"""Naming the cause of a syntax error, where it is a habit from another language or from prose."""

import re
from collections.abc import Collection
from typing import NamedTuple

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.language.forms import FORMS, written_like
from nsdplang.language.syntax import joined
from nsdplang.language.tokens import BODY_WORDS, Token

COMMENT_HINT = "a comment starts with #"

_ARROWS = "arrows are written -> and <->"
_RANGE = "a range of names is written du[1..4]"
_DIVIDERS = "a comma or a new line divides attributes"
_FOREIGN_ARROW = re.compile(r"[-<>=~\u2010-\u2015\u2190-\u21ff\u2212\u2794-\u27be\u27f5-\u27ff]+|to\b")
_SMALL_WORDS = ("and", "at", "by", "for", "from", "in", "of", "on", "to", "with")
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
    "\x1b": "this starts a terminal's colour code; copy the text without colours",
    "\u2026": "a range is written 1..4",
    "^": "write a power of ten as 1e6",
    "\\": "a line goes on by itself after a comma, an arrow or '='",
}
_OTHER_WORDS = {
    **dict.fromkeys(["node", "site"], "a node is declared by its kind: access, core or app"),
    **dict.fromkeys(["function", "nf", "vnf"], "a function is declared by its plane: data or control"),
    **dict.fromkeys(["maximize", "maximise", "objective"], f"the objective is written: {FORMS['minimize']}"),
    **dict.fromkeys(["edge", "arc"], f"a link is written: {FORMS['link']}"),
    **dict.fromkeys(["let", "var", "const"], f"a value is named with: {FORMS['param']}"),
    "delete": f"write {FORMS['remove']}",
}


class Misfit(NamedTuple):
    before: list[Token]  # from the start of the statement or attribute
    token: Token
    choices: Collection[str]  # the types that would have fitted
    in_block: bool
    statement_words: Collection[str]

    @property
    def first(self) -> Token:
        return self.before[0] if self.before else self.token

    @property
    def is_statement(self) -> bool:
        return self.first.text in (BODY_WORDS if self.in_block else self.statement_words)

    @property
    def rest(self) -> str:
        """The line from the token on."""
        return self.token.span.text[self.token.span.column - 1 :]

    @property
    def lead(self) -> str:
        """The line up to the token."""
        return self.token.span.text[: self.token.span.column - 1]


class Slip(NamedTuple):
    hint: str
    span: Span | None = None  # of the first words of a block's line, if they are at fault and not the token


def character_hint(character: str) -> str:
    return _CHARACTERS.get(character, "a name with such a character goes in double quotes")


def slip_in(misfit: Misfit) -> Slip | None:
    """The likelier causes are tried first."""
    for cause in (_comment, _first_word, _key, _assignment, _range, _arrow, _number, _name):
        if found := cause(misfit):
            return Slip(found) if isinstance(found, str) else found
    return None


def _comment(misfit: Misfit) -> str | None:
    lead, rest = misfit.lead, misfit.rest
    is_of_c = rest.startswith(("//", "/*")) or (lead.endswith("/") and rest.startswith(("/", "*")))
    starts_line = not lead.strip() and not misfit.before and rest.startswith(("--", "%", ";", "!", "*", "<!--"))
    is_aside = re.match(r"--\s", rest) and "ARROW" not in misfit.choices and misfit.first.text != "update"
    return COMMENT_HINT if is_of_c or starts_line or is_aside else None


def _first_word(misfit: Misfit) -> Slip | str | None:
    word, lower = misfit.first.text, misfit.first.text.lower()
    if misfit.in_block:
        # Any word may start an attribute, so the misfit is the token after it.
        if len(misfit.before) != 1 or misfit.is_statement or re.match(r"\w+ *[=:]|[-=:<>\d]", misfit.rest):
            return None
        if lower in misfit.statement_words and lower not in (*BODY_WORDS, "split"):
            return Slip(f"'{lower}' stands outside braces: {FORMS[lower]}", misfit.first.span)
        hint = did_you_mean(word, BODY_WORDS) if misfit.token.type in ("NAME", "STRING") else None
        return Slip(_lower_case(lower) if lower in BODY_WORDS else hint, misfit.first.span) if hint else None
    after = misfit.rest[len(word) :].lstrip()
    if misfit.before:
        return None
    if lower in misfit.statement_words:
        return _lower_case(lower)
    if lower in BODY_WORDS:
        return f"'{lower}' belongs between the braces of a slice"
    if misfit.token.type == "NAME" and re.match(r"=(?!>)", after) and lower != "objective":
        return f"an attribute stands between braces, and a value is named with: param {word} = ..."
    if misfit.token.type in ("NAME", "STRING") and re.match(r"<?->|--|[\u2192\u2194]", after):
        return f"a link starts with its word: {FORMS['link']}"
    if word == "{" and misfit.first.span.line == 1:
        return "this looks like JSON, not a spec: a design comes after its spec, and a spec can import a topology"
    return "a statement has one pair of braces" if word == "{" else _OTHER_WORDS.get(lower)


def _lower_case(keyword: str) -> str:
    return f"keywords are in lower case: did you mean '{keyword}'?"


def _key(misfit: Misfit) -> Slip | None:
    """`max latency = 1 ms` and `max-latency = 1 ms`"""
    more = re.match(r"(?:[ -]*[^\W\d]\w*\b){1,3}(?= *[=:])", misfit.rest)
    if not (misfit.in_block and more and len(misfit.before) == 1) or misfit.is_statement:
        return None
    start = misfit.token.span
    span = joined(misfit.first.span, Span(start.file, start.line, start.column, more.end(), start.text))
    key = "_".join([misfit.first.text, *re.findall(r"\w+", more[0])])
    return Slip(f"an attribute's name is one word: did you mean '{key}'?", span)


def _assignment(misfit: Misfit) -> str | None:
    """Another sign where '=' belongs, or '=' where none does."""
    before, sign, first = misfit.before, misfit.token.text, misfit.first.text
    if not before:
        return None
    if misfit.is_statement and first != "split":
        if len(before) == 1 and sign in ("=", ":", "["):
            return f"'{first}' takes no '{sign}': {FORMS[first]}"
        if len(before) > 1 and before[1].text == "=":
            return f"'{first}' takes no '=': {FORMS[first]}"
    if "EQUAL" in misfit.choices and misfit.in_block:
        return f"an attribute is written with '=': {''.join(token.text for token in before)} = ..."
    if "EQUAL" in misfit.choices:
        return None if sign == "-" or misfit.token.type == "NAME" else written_like(first)
    if misfit.in_block:
        if (sign == "=" and len(before) > 2) or (misfit.token.type == "NAME" and re.match(r"[\w.]+ *=", misfit.rest)):
            return _DIVIDERS
        is_list = (sign == "," and before[-1].type in ("NAME", "STRING")) or (sign == "{" and before[-1].text == "=")
        return "a list of names stands in square brackets: [a, b]" if is_list and not misfit.is_statement else None
    is_bare = "LBRACE" in misfit.choices and re.match(r"[(:]? *[\w.]+ *=|=|:\s*$", misfit.rest)
    return "attributes stand between braces: { cpu = 8 }" if is_bare or (sign == "=" and "[" in misfit.lead) else None


def _range(misfit: Misfit) -> str | None:
    line, rest = misfit.token.span.text, misfit.rest
    in_brackets = "RSQB" in misfit.choices and "DOTS" in misfit.choices
    in_others = re.search(r"\w[{(]\d+ *(\.\.|-) *\d+[})]", line) and re.match(r"\(?\d", rest)
    if in_brackets or in_others or (not misfit.in_block and misfit.token.text == ".."):
        return _RANGE
    if (last := re.search(r"(\w*\D)\d+$", misfit.lead)) and re.match(rf"-({re.escape(last[1])})?\d+\b", rest):
        return f"{_RANGE}, and a name with '-' in it goes in double quotes"
    if misfit.token.text == "*" and "COMMA" in misfit.choices and re.search(r"\w$", misfit.lead):
        return f'a pattern is written: matching "{misfit.before[-1].text}*"'
    return "a range has two dots: 1..4" if misfit.lead.endswith("..") and rest.startswith(".") else None


def _arrow(misfit: Misfit) -> str | None:
    if misfit.lead.endswith("->") and misfit.rest.startswith(">"):
        return _ARROWS
    if misfit.token.type == "ARROW" and any(token.type == "ARROW" for token in misfit.before):
        return "a statement has one arrow; write a line for each step" if "LBRACE" in misfit.choices else None
    if "ARROW" not in misfit.choices:
        return None
    found = _FOREIGN_ARROW.match(misfit.rest)
    # In `link gnb-1 -> edge` the dash is part of a name.
    if found and (len(found[0]) > 1 or "->" not in misfit.rest or misfit.lead.endswith(" ")):
        return _ARROWS + ("; for <-, swap the two sides" if found[0] in ("<-", "<--", "\u2190") else "")
    if misfit.first.text == "chain" and (misfit.token.text == "," or "->" not in misfit.token.span.text):
        return f"arrows join the functions of a chain: {FORMS['chain']}"
    return None if "->" in misfit.token.span.text else written_like(misfit.first.text)


def _number(misfit: Misfit) -> str | None:
    if misfit.before and misfit.before[-1].type == "NUMBER" and misfit.token.type in ("NUMBER", "COMMA", "DOT"):
        return "write numbers as 1_250 or 1.25"
    return "multiply with *" if re.search(r"\d *x *(\d[\d.]* *)?$", misfit.lead) and "STAR" in misfit.choices else None


def _name(misfit: Misfit) -> str | None:
    token, last = misfit.token, misfit.before[-1] if misfit.before else None
    if token.type == "NUMBER" and {"NAME", "STRING"} <= {*misfit.choices}:
        return "a name that starts with a digit goes in double quotes"
    if last is None or last.type != "NAME" or token.type == "ARROW" or token.text in ("\n", *"{}[](),=*+;"):
        return None
    if token.span.line == last.span.line and token.span.column == last.span.column + last.span.length:
        is_part = re.match(r".\w|\. \w", misfit.rest)
        return f"a name with {token.text[0]!r} in it goes in double quotes" if is_part else None
    if "EQUAL" in misfit.choices and token.type == "NAME":
        return "a name is one word, such as peak_rate"
    keywords = [kind.lower() for kind in misfit.choices if kind in ("FROM", "OF", "TO", "ON")]
    is_grammar = (keywords and token.text in _SMALL_WORDS) or did_you_mean(token.text, keywords) or token.text == "and"
    is_kind = misfit.before[1:] == [last] and last.text.lower() in ("from", "link", "node", "slice", "function")
    if "COMMA" not in misfit.choices or token.type not in ("NAME", "NUMBER") or is_grammar or is_kind:
        return None
    whole = f"{last.text} {re.split(r'[,{#]|<?->| :', misfit.rest)[0].strip()}"
    return f'a name with a space goes in double quotes, as in "{whole}"; a comma divides two names'
