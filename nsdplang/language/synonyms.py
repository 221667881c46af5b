"""What someone meant by an attribute or a name that does not fit where it stands."""

from collections.abc import Collection, Sequence

from nsdplang.errors.diagnostics import did_you_mean
from nsdplang.language.forms import FORMS
from nsdplang.language.syntax import Name, Statement
from nsdplang.language.tokens import BODY_WORDS

# Words for one idea. The first of them that the statement has is the one that was meant.
_IDEAS = (
    ("price_per_gbps", "price", "value", "cost", "costs", "capex", "opex", "weight", "metric", "revenue", "penalty"),
    ("delay", "max_latency", "max_delay", "latency", "lag", "rtt", "deadline"),
    ("bandwidth", "capacity", "rate", "rate_per_ue", "bw", "speed", "throughput", "traffic", "uplink", "ul", "bitrate"),
    ("downlink", "dl", "down", "downstream"),
    ("cpu", "cpus", "cores", "vcpu", "vcpus", "compute"),
    ("ues", "users", "devices", "subscribers"),
    ("at_most", "count", "max", "maximum", "limit"),
    ("risks", "srlg", "srlgs", "duct"),
    ("longitude", "lon", "lng", "long", "x"),
    ("latitude", "lat", "y"),
    ("when", "if"),
    ("kind", "type"),
)
_COSTS = ("cost", "costs", "price", "prices", "capex", "opex", "rent")
_NODE_COSTS = "a node has fixed_cost, paid if it hosts a function, and price.cpu, paid for each cpu in use"
_FUNCTION_COSTS = "a function costs its resources times the node's prices, such as price.cpu"
_STATEMENTS = {"protect": "protect", "protected": "protect", "spread": "spread", "isolated": "isolate"}
_LIMITS = dict.fromkeys(["budget", "capex", "price"], "investment") | {"utilization": "max_link_load"}
_KINDS = {
    **dict.fromkeys(["access", "core", "app"], "node"),
    **dict.fromkeys(["data", "control"], "function"),
    **{word: word for word in ("slice", "template", "module", "param", "resource", "group")},
}


def attribute_hint(key: str, keys: Collection[str]) -> str | None:
    word = key.lower()
    if word.partition(".")[0] in _COSTS and "price.cpu" in keys and not key.startswith("price."):
        return _NODE_COSTS
    if word in _COSTS and "capacity" in keys:
        return _FUNCTION_COSTS
    if word in BODY_WORDS and "ues" in keys:
        return f"'{word}' takes no '=': {FORMS[word]}"
    if word in _STATEMENTS and "ues" in keys:
        return f"that is a statement of its own: {FORMS[_STATEMENTS[word]]}"
    if word in ("length", "distance", "km") and "bandwidth" in keys:
        return "give its delay; fibre takes 5 us for each km, so 20 km is delay = 20 * 5 us"
    if word == "delay" and "capacity" in keys:
        return "only a data function has a delay"
    meant = next((own for idea in _IDEAS if word in idea for own in idea if own in keys), None)
    if meant:
        return f"did you mean '{meant}'?"
    # Any two prices look alike, so only their resources are compared.
    priced = [own.removeprefix("price.") for own in keys if own.startswith("price.")]
    is_new_price = key.startswith("price.") and not did_you_mean(key.removeprefix("price."), priced)
    if not is_new_price and (hint := did_you_mean(key, keys)):
        return hint
    if "cpu" in keys and not any(word in idea for idea in _IDEAS):
        return f"if it is a resource, declare it: resource {key.removeprefix('price.')}"
    return f"it takes {', '.join(keys)}" if keys else None


def term_hint(word: str, terms: Collection[str]) -> str:
    meant = _LIMITS.get(word.lower())
    return f"did you mean '{meant}'?" if meant else did_you_mean(word, terms) or f"the terms are {', '.join(terms)}"


def kinds_of_names(statements: Sequence[Statement]) -> dict[str, str]:
    """What each name is that a statement spells out, for when it stands in the place of another kind."""
    declaring = (statement for statement in statements if statement.keyword in _KINDS)
    return {name.text: _KINDS[own.keyword] for own in declaring for name in own.lists[0] if isinstance(name, Name)}
