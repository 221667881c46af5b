"""What a file's links leave open, whatever its format: their directions, limits and lengths."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from nsdplang.errors.diagnostics import Diagnostic
from nsdplang.importers.findings import Findings, counted, quoted
from nsdplang.importers.measures import Distance
from nsdplang.importers.names import narrowed
from nsdplang.importers.options import Options, to_add
from nsdplang.importers.records import Imported, LinkRecord


def settle_directions(links: Sequence[LinkRecord], options: Options, findings: Findings) -> None:
    """A file that lists every link from both ends means one direction by each."""
    if options.directed is not None:
        return
    unsaid = [link for link in links if link.directed is None]
    listed = Counter((link.source, link.target) for link in unsaid)
    twins = [link for link in unsaid if (link.target, link.source) in listed]
    if not twins:
        return
    if all(listed[target, source] == count for (source, target), count in listed.items()):
        for link in unsaid:
            link.directed = True
        message = "every link is listed from both ends, so each entry is read as one direction"
        findings.remark("N562", message, twins[0].span, f"if each is two-way, {to_add('directed = false')}")
    else:
        message = (
            f"{len(twins):,} of {counted(len(unsaid), 'link')} are listed from both ends, such as {_ends(twins[0])}; "
            "each entry is read as a two-way link, which doubles their capacity"
        )
        findings.remark("W561", message, twins[0].span, to_add("directed = true", "directed = false"))


def override_directions(links: Sequence[LinkRecord], options: Options, findings: Findings) -> None:
    """For a topology, `directed` counts for more than the file, whose writer may have had no choice."""
    one_way = {(link.source, link.target) for link in links if link.directed} if options.directed is False else set()
    if twins := [link for link in links if (link.target, link.source) in one_way and link.directed]:
        message = f"directed = false doubles {counted(len(twins), 'link')} that the file lists once for each direction"
        findings.remark("W561", message, twins[0].span, "leave it out to read each as one direction")
    for link in links if options.directed is not None else ():
        link.directed = options.directed


def unify_risks(links: Sequence[LinkRecord], findings: Findings) -> None:
    """`Duct 7` and `duct7` are one duct. Taken for two, they would let a path and its backup share it."""
    spellings: dict[str, str] = {}
    is_noted = False
    for link in links:
        if link.others and (risks := link.others.get("risks")):
            usual = [
                spellings.setdefault(narrowed(risk).casefold().replace(" ", "").rstrip("."), risk) for risk in risks
            ]
            link.others["risks"] = tuple(dict.fromkeys(usual))
            for own, first in zip(risks, usual, strict=True):
                if own != first and not is_noted:
                    findings.remark("N574", f"the risk {quoted(own)} is read as {quoted(first)}", link.span)
                    is_noted = True


def check_lengths(links: Sequence[LinkRecord], km_between: Distance, options: Options, findings: Findings) -> None:
    """No fibre is much shorter than the straight line, or many times as long."""
    measured = []
    for link in links if "length" not in options.unit else ():
        if link.km is not None and (straight := km_between(link.source, link.target)) is not None:
            measured.append((link, float(link.km), straight))
    wrong = [
        (link, km, straight) for link, km, straight in measured if not 0.8 * straight - 5 <= km <= 10 * straight + 200
    ]
    # Short links fit within that slack, which is for sites placed at their town's centre. A wrong unit shows in all.
    apart = [(link, km, straight) for link, km, straight in measured if km and straight > 0.01]
    if not wrong and all(km > 500 * straight or km < straight / 50 for _, km, straight in apart):
        wrong = apart
    if wrong:
        link, km, straight = wrong[0]
        message = (
            f"the coordinates contradict the length of {counted(len(wrong), 'link')}: "
            f"{_ends(link)} is read as {km:,.6g} km, and its ends are {straight:,.1f} km apart"
        )
        findings.remark("W564", message, link.span, to_add("unit.length = km (or its true unit)"))


def with_unlimited(imported: Imported, links: Sequence[LinkRecord], hint: str) -> list[Diagnostic]:
    """The file's diagnostics, and one warning for `links`, which nothing gave a bandwidth."""
    findings = Findings(imported.diagnostics)
    if links:
        count = counted(len(links), "link")
        message = f"{count} {'has' if len(links) == 1 else 'have'} no bandwidth, and so no limit"
        cause = imported.doubts.get("bandwidth")
        if cause is None:
            findings.remark(
                "W559", f"{message}: {_ends(links[0])}{' and others' * (len(links) > 1)}", links[0].span, hint
            )
        elif cause.severity == "warning":
            at = findings.diagnostics.index(cause)
            findings.diagnostics[at] = replace(cause, message=f"{cause.message}; {message}")
        else:
            findings.diagnostics.remove(cause)
            hint = f"{hint}; {cause.hint}" if cause.hint else hint
            findings.remark("W559", f"{message}: {cause.message}", cause.span, hint)
    return findings.diagnostics


def _ends(link: LinkRecord) -> str:
    return f"{quoted(link.source)} to {quoted(link.target)}"
