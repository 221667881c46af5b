"""Names and headings, freed of what cannot be seen."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, *range(0x202A, 0x202F)])
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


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


def split_heading(heading: str) -> list[tuple[str, str]]:
    """The ways to read a heading as a folded name and a unit: `Delay (ms)`, `delay_ms`, `Delay in ms`."""
    heading = narrowed(tidy(heading[:200])).rstrip(":* ")
    if bracketed := re.fullmatch(r"([^(\[]+)[(\[] ?(?:in )?([^()\[\]]*?) ?[)\]]", heading, re.IGNORECASE):
        return [(folded(heading), ""), (folded(bracketed[1]), bracketed[2])]
    ways = [(folded(heading), "")]
    for start in range(max(1, len(heading) - 13), len(heading)):
        # A single letter needs a break before it: "delays" is no delay in seconds.
        if heading[start].isalpha() and (start < len(heading) - 1 or not heading[start - 1].isalpha()):
            name = re.sub(r"[ _]in[ _]$", "", heading[:start], flags=re.IGNORECASE)
            ways.append((folded(name), heading[start:].replace("_", "/").replace("-", "/")))
    return ways
