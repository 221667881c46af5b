"""Names and headings, freed of what cannot be seen."""

import re
import unicodedata
from fnmatch import fnmatchcase

_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, *range(0x202A, 0x202F)])
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")

NOT_GIVEN = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none", "nan", "+nan", "-nan", "<na>"}
NO_LIMIT = {"inf", "+inf", "infinity", "+infinity", "infinite", "unlimited", "\u221e"}
TRUTHS = dict.fromkeys(["yes", "y", "true", "1", "x"], True) | dict.fromkeys(["no", "n", "false", "0"], False)
_DIRECTIONS = {"->": True, "oneway": True, "directed": True, "unidirectional": True, "simplex": True} | dict.fromkeys(
    ["<->", "both", "twoway", "undirected", "bidirectional", "duplex", "mutual"], False
)
_IS_ONE_WAY = _DIRECTIONS | TRUTHS
_IS_NOT_TWO_WAY = _DIRECTIONS | {word: not truth for word, truth in TRUTHS.items()}


def directions_under(heading: str) -> dict[str, bool]:
    """Whether each folded cell means one way. Under `bidirectional`, a yes does not."""
    return _IS_NOT_TWO_WAY if heading in ("bidirectional", "duplex", "twoway") else _IS_ONE_WAY


def tidy(text: str) -> str:
    """The text with single, ordinary spaces between its words and none around them."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _UNWRITABLE.sub(" ", text.translate(_INVISIBLE)))
    return " ".join(text.split())


def narrowed(text: str) -> str:
    """The text with the full-width characters of East Asian keyboards as ASCII."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def folded(text: str) -> str:
    """Letters and digits alone, in one case, so that `Site Name` and `site_name` are the same."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def bracketed(heading: str) -> tuple[str, str] | None:
    """The words before the brackets that end a heading, and those in them."""
    heading = narrowed(tidy(heading[:200])).rstrip(":* ")
    match = re.fullmatch(r"([^(\[]+)[(\[] ?(?:in )?([^()\[\]]*?) ?[)\]]", heading, re.IGNORECASE)
    return (match[1].strip(), match[2]) if match else None


def is_called(heading: str, name: str) -> bool:
    """Whether a spec that writes `name` means this heading. It may leave out what is in brackets."""
    parts = bracketed(heading)
    return (folded(name) or name) in (folded(heading) or heading, parts and folded(parts[0]))


def fits(text: str, wanted: str) -> bool:
    """Whether the text is what a spec asks for, in any case, as it stands or as a pattern."""
    text, wanted = text.casefold(), wanted.casefold()
    return text == wanted or fnmatchcase(text, wanted)


def words_of(heading: str) -> list[str]:
    """In lower case: `LinkFwdCap` and `link_fwd_cap` have the same three."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", narrowed(heading[:200])).lower())


def names_in(text: str) -> tuple[str, ...]:
    """The names that one cell lists. Spaces divide `d1 d2`, and not `duct 7`."""
    parts = [tidy(part).strip("'\"") for part in re.split(r"[,;|]", text.strip("[]() "))]
    if len(parts) == 1 and all(re.search(r"\d", word) for word in parts[0].split()):
        parts = parts[0].split()
    return tuple(dict.fromkeys(filter(None, parts)))


def split_heading(heading: str) -> list[tuple[str, str]]:
    """The ways to read a heading as a folded name and a unit: `Delay (ms)`, `delay_ms`, `Delay in ms`."""
    heading = narrowed(tidy(heading[:200])).rstrip(":* ")
    if parts := bracketed(heading):
        return [(folded(heading), ""), (folded(parts[0]), parts[1])]
    ways = [(folded(heading), "")]
    for start in range(max(1, len(heading) - 13), len(heading)):
        # A single letter needs a break before it: "delays" is no delay in seconds.
        if heading[start].isalpha() and (start < len(heading) - 1 or not heading[start - 1].isalpha()):
            name = re.sub(r"[ _]in[ _]$", "", heading[:start], flags=re.IGNORECASE)
            ways.append((folded(name), heading[start:].replace("_", "/").replace("-", "/")))
    return ways
