"""JSON with one route or record to a line, which reads and diffs better than one word to a line."""

import json

_WIDTH = 160
_flat = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode


def lay_out(value: object, indent: str = "") -> str:
    inner = indent + "  "
    if isinstance(value, dict):
        if indent and not _is_surely_wide(value) and len(flat := _flat(value)) <= _WIDTH:
            return flat
        fields = [f"{inner}{_flat(key)}: {lay_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return _flat(value)
    if "path" in value[0]:
        # Routes are encoded in one call. No name can hold this text, since a name's quotes are escaped.
        records = _flat(value)[1:-1].replace('}, {"demand": ', f'}},\n{inner}{{"demand": ')
    else:
        records = f",\n{inner}".join([lay_out(item, inner) for item in value])
    return f"[\n{inner}{records}\n{indent}]"


def _is_surely_wide(value: object) -> bool:
    """Spares encoding a large object only to measure it."""
    if isinstance(value, dict):
        return len(value) > _WIDTH or any(map(_is_surely_wide, value.values()))
    return isinstance(value, list) and len(value) > _WIDTH
