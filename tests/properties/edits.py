"""Small changes to specs and designs, for damaging them."""

from dataclasses import replace
from fractions import Fraction

ALMOST = 1 - Fraction(1, 10**30)


def swap(items, index, *new):
    return (*items[:index], *new, *items[index + 1 :])


def with_slice(design, name, **changed):
    return replace(design, slices={**design.slices, name: replace(design.slices[name], **changed)})


def with_rule(spec, item, **changed):
    return replace(spec, slices=swap(spec.slices, spec.slices.index(item), replace(item, **changed)))


def each_route(design, change):
    for name, part in design.slices.items():
        for index, route in enumerate(part.routes):
            if (new := change(route)) is not None:
                yield design.spec, with_slice(design, name, routes=swap(part.routes, index, *new))


def each_nf(design, change):
    functions = design.network_functions
    for index, nf in enumerate(functions):
        if (new := change(nf)) is not None:
            yield design.spec, replace(design, network_functions=swap(functions, index, *new))
