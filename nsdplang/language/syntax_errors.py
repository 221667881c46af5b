"""Saying what a syntax error is, in the language's own words."""

from nsdplang.errors.diagnostics import Span, did_you_mean
from nsdplang.language.codes import Code, Findings
from nsdplang.language.grammar import grammar
from nsdplang.language.lines import Line
from nsdplang.language.slips import Misfit, character_hint, slip_hint
from nsdplang.language.tokens import BODY_WORDS, CONTINUING, END, OPENERS, Token

_MEANINGS = {"ARROW": "an arrow", END: "the end of the line"}
_SELDOM_MEANT = {"PLUS", "MINUS", "STAR", "SLASH", "LSQB", "DOT", "DOTS", "SAME"}


def report_bracket(line: Line, index: int, findings: Findings) -> None:
    """An open quote or a foreign comment earlier on the line is the likelier cause."""
    word = line.words[index]
    if '"' in line.words:
        quote = line.words.index('"')
        findings.add(Code.BAD_CHARACTER, "unexpected character '\"'", line.span(quote, quote), character_hint('"'))
        return
    hint = "a comment starts with #" if "//" in line.text[: line.span(index, index).column] else None
    message = f"this '{word}' closes nothing" if word in OPENERS else f"this '{word}' is never closed"
    findings.add(Code.UNCLOSED, message, line.span(index, index), hint)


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
    keywords = sorted(words[kind] for kind in choices if words.get(kind, "").isalpha())
    hint = slip_hint(Misfit(taken[item:], token, choices, depth > 0, grammar().statement_words))
    if token.type == "BAD":
        hint = hint or character_hint(token.text)
        findings.add(Code.BAD_CHARACTER, f"unexpected character {token.text!r}", token.span, hint)
        return
    span, first = token.span, taken[item] if item < len(taken) else token
    if first is token:
        expected = "an attribute, such as cpu = 4" if depth else "a statement, such as core, link or slice"
    elif "NUMBER" in choices:
        expected = "a value"
    elif {"NAME", "STRING"} <= choices:
        expected = "a name"
    else:
        signs = sorted(f"'{words[kind]}'" for kind in choices - _SELDOM_MEANT if kind in words)
        expected = " or ".join(signs + [meaning for kind, meaning in _MEANINGS.items() if kind in choices])
    found = _MEANINGS[END] if token.text == "\n" or token.span.column > len(span.text) else repr(token.text[:40])
    message = f"expected {expected or 'an operator'}, but found {found}"
    findings.add(Code.SYNTAX, message, span, hint or did_you_mean(token.text, keywords))


def _without_next_statement(tokens: list[Token]) -> list[Token]:
    """A line that breaks off after an arrow or a comma runs into the next. The error belongs to the first."""
    line = tokens[-1].span.line
    at = next(index for index, token in enumerate(tokens) if token.span.line == line)
    starts = tokens[at].text in (*grammar().statement_words, *BODY_WORDS, "}")
    if at and starts and tokens[at - 1].text in CONTINUING:
        last = tokens[at - 1].span
        return [*tokens[:at], Token(END, "\n", Span(last.file, last.line, last.column + last.length, 1, last.text))]
    return tokens
