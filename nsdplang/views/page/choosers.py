"""The buttons above the drawing, the style rules by which they show its layers, and each layer's key."""

from collections.abc import Mapping, Sequence

from nsdplang.views.failures import Outage
from nsdplang.views.map.territories import regional_functions
from nsdplang.views.markup import Content, Markup, tag
from nsdplang.views.overview import Overview


class Choosers:
    def __init__(self, view: Overview, outages: Sequence[Outage]) -> None:
        self._view = view
        self._functions = {f"hosts{index}": name for index, name in enumerate(regional_functions(view))}
        views = {"routes": "Load and routes"} | {key: f"Hosts of {name}" for key, name in self._functions.items()}
        if view.design.purchases:
            views["purchases"] = "Purchases"
        if outages:
            views["failures"] = "Worst failures"
        self._choices: Mapping[str, Mapping[str, str]] = {
            "view": views,
            "slice": {"all": "All slices"} | {str(number): name for name, number in view.numbers.items()},
            "failure": {"all": "All of these"} | {str(one.rank): f"{one.rank}. {one.name}" for one in outages},
        }

    def buttons(self) -> Markup:
        rows = []
        for name, choices in self._choices.items():
            labels = [
                tag(
                    "label",
                    tag("input", type="radio", name=name, value=value, checked=None if place else ""),
                    tag("span", label),
                )
                for place, (value, label) in enumerate(choices.items())
            ]
            rows.append(tag(f"div.{name}s", labels, role="radiogroup", aria_label=name.title()))
        return tag("div.chooser", rows)

    def style(self) -> Markup:
        rules = []
        for name, choices in self._choices.items():
            for value in choices:
                # With :has() on the whole page and not on the chooser, printing 40 slices takes minutes.
                chosen = f'.nsdp > .chooser:has([name="{name}"][value="{value}"]:checked) ~ *'
                rules.append(f"{chosen} .{name}-{value} {{ display: inline }}")
                if name == "slice" and value != "all":
                    rules.append(f"{chosen} .each:not(.s{value}) {{ display: none }}")
        return Markup("\n".join(rules))

    def keys(self) -> Markup:
        def key(entries: Mapping[str, str]) -> Content:
            return [tag("span", tag(f"i.{name}") if name else None, text) for name, text in entries.items()]

        backup = {"backup": "backup path"} if any(self._view.usage.backups.values()) else {}
        routes = {"data": "data route", **backup, "control": "control route", "host": "runs a function of this slice"}
        mixed = "A site is drawn with the host that takes most of its traffic, and counted at every host it uses."
        keys: list[Content] = [tag("div.view-routes", tag("p.of-one", key(routes)))]
        for value, function in self._functions.items():
            entries = {"served": f"a site, in the colour of its host of {function}", "own": "runs its own"}
            keys.append(tag(f"div.view-{value}", tag("p", key(entries)), tag("p.of-all", mixed)))
        keys.append(tag("div.view-purchases", tag("p", key({"data": "link that buys", "host": "node that buys"}))))
        lost = {"failed": "fails, numbered by the traffic that is lost", "lost": "site that loses a demand"}
        return tag("div.key", keys, tag("div.view-failures", tag("p", key(lost))))
