"""Saying what a syntax error is, in the language's own words."""

from collections.abc import Mapping

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.language.codes import Code, Findings
from nsdplang.language.forms import written_like
from nsdplang.language.grammar import grammar
from nsdplang.language.lines import Line
from nsdplang.language.slips import COMMENT_HINT, Misfit, character_hint, slip_in
from nsdplang.language.tokens import BODY_WORDS, CONTINUING, END, OPENERS, Token

_MEANINGS = {"ARROW": "an arrow", END: "the end of the line"}
_SELDOM_MEANT = {"PLUS", "MINUS", "STAR", "SLASH", "LSQB", "DOT", "DOTS", "SAME"}


def report_bracket(line: Line, index: int, findings: Findings) -> None:
    """An open quote or a foreign comment earlier on the line is the likelier cause."""
    word, span = line.words[index], line.span(index, index)
    slashes = next((at for at in range(index) if line.words[at : at + 2] in (["/", "/"], ["/", "*"])), None)
    if slashes is not None:
        findings.add(Code.SYNTAX, "unexpected '/'", line.span(slashes, slashes + 1), COMMENT_HINT)
    elif '"' in line.words:
        quote = line.words.index('"')
        findings.add(Code.BAD_CHARACTER, "unexpected character '\"'", line.span(quote, quote), character_hint('"'))
    else:
        findings.add(Code.UNCLOSED, f"this '{word}' {'closes nothing' if word in OPENERS else 'is never closed'}", span)


def report_misfit(tokens: list[Token], rule: str, findings: Findings) -> None:
    """The last token is the one that does not fit."""
    *taken, token = _without_next_statement(tokens)
    # The failed step has already changed the parser, so it starts again from the top of the statement.
    depth, start, item = 0, 0, 0
    for index, earlier in enumerate(taken):
        depth += (earlier.type == "LBRACE") - (earlier.type == "RBRACE")
        start = index + 1 if earlier.type == END and not depth else start
        item = index + 1 if earlier.type in (END, "LBRACE") else item
    choices = grammar().expected(taken[start:], rule)
    words = {kind: text for text, kind in grammar().literals.items()}
    misfit = Misfit(taken[item:], token, choices, depth > 0, grammar().statement_words)
    hint, blamed = slip_in(misfit) or (None, None)
    if blamed:
        found = blamed.text[blamed.column - 1 :][: min(blamed.length, 40)]
        findings.add(Code.SYNTAX, f"expected an attribute or a line of a slice, but found {found!r}", blamed, hint)
    elif token.type == "BAD":
        message = f"unexpected character {token.text!r}"
        findings.add(Code.BAD_CHARACTER, message, token.span, hint or character_hint(token.text))
    else:
        is_at_end = token.text == "\n" or token.span.column > len(token.span.text)
        found = _MEANINGS[END] if is_at_end else repr(token.text[:40])
        hint = hint or did_you_mean(token.text, [words[kind] for kind in choices if words.get(kind, "").isalpha()])
        hint = hint or (written_like(misfit.first.text) if misfit.is_statement else None)
        findings.add(Code.SYNTAX, f"expected {_expected(misfit, words)}, but found {found}", token.span, hint)


def _expected(misfit: Misfit, words: Mapping[str, str]) -> str:
    choices = {*misfit.choices}
    if not misfit.before:
        return "an attribute, such as cpu = 4" if misfit.in_block else "a statement, such as core, link or slice"
    if "NUMBER" in choices:
        return "a value"
    if {"NAME", "STRING"} <= choices:
        return "a name"
    signs = sorted(f"'{words[kind]}'" for kind in choices - _SELDOM_MEANT if kind in words)
    return " or ".join(signs + [meaning for kind, meaning in _MEANINGS.items() if kind in choices]) or "an operator"


def _without_next_statement(tokens: list[Token]) -> list[Token]:
    """A line that breaks off after an arrow or a comma runs into the next. The error belongs to the first."""
    line = tokens[-1].span.line
    at = next(index for index, token in enumerate(tokens) if token.span.line == line)
    starts = tokens[at].text in (*grammar().statement_words, *BODY_WORDS, "}")
    if at and starts and tokens[at - 1].text in CONTINUING:
        last = tokens[at - 1].span
        return [*tokens[:at], Token(END, "\n", Span(last.file, last.line, last.column + last.length, 1, last.text))]
    return tokens
