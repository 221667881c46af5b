"""The town's design under names that are markup, formulas or escape codes to some reader."""

from dataclasses import fields, is_dataclass, replace

from tests.verifier.town import town, town_result

NAMES = {
    "video": '"><script>document.title="run"</script>',
    "meters": "=1+1",
    "edge": "</title></text></svg><img src=x> & [red]",
    "du1": "\x1b[31m\u202e\x00",
    "du2": "-2;@SUM(1)",
    "cloud": "東京 :smile: $x$ " + "long" * 70,
    "upf": "[/bold]</style>",
    "amf": "+amf'\n",
}


def renamed(value):
    if is_dataclass(value):
        return replace(value, **{field.name: renamed(getattr(value, field.name)) for field in fields(value)})
    if isinstance(value, dict):
        return {renamed(key): renamed(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(renamed, value))
    return NAMES.get(value, value) if isinstance(value, str) else value


def awkward_result():
    result = renamed(town_result(town()))
    return result.design.spec, result
