import io
from fractions import Fraction

import pytest

from nsdplang.errors import SpecError
from tests.support import require_module

MBPS, GBPS, MS = 10**6, 10**9, Fraction(1, 1000)
NO_SLICE = "W406"


def warnings(spec):
    return [found for found in spec.warnings if found.severity == "warning" and found.code != NO_SLICE]


def warned(spec):
    return [found.code for found in warnings(spec)]


def errors(read, *arguments, **options):
    with pytest.raises(SpecError) as caught:
        read(*arguments, **options)
    return [found for found in caught.value.diagnostics if found.severity == "error"]


def arcs(spec):
    return [(arc.source, arc.target, arc.bandwidth, arc.delay) for arc in spec.arcs]


def demands(spec):
    return [(item.name, d.origin, d.target, d.rate / MBPS) for item in spec.slices for d in item.demands]


def book(merge=None, **sheets):
    made = require_module("openpyxl").Workbook()
    made.remove(made.active)
    for name, rows in sheets.items():
        page = made.create_sheet(name)
        for row in rows:
            page.append(row)
        if merge:
            page.merge_cells(merge)
    stream = io.BytesIO()
    made.save(stream)
    return stream.getvalue()
