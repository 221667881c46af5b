"""From text to a checked spec, with every error of one run."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace

from nsdplang.errors import SpecError
from nsdplang.errors.diagnostics import Span
from nsdplang.files.reading import decode, read_text
from nsdplang.files.writing import StrPath
from nsdplang.language.attributes import Attributes
from nsdplang.language.changes import without_removed_nodes
from nsdplang.language.codes import Code, Findings
from nsdplang.language.coherence import check_whole
from nsdplang.language.collector import collector_paused
from nsdplang.language.functions import check_functions
from nsdplang.language.imported import ImportedParts
from nsdplang.language.imports import read_imports
from nsdplang.language.modules import check_modules
from nsdplang.language.network import NetworkChecker, check_resources
from nsdplang.language.objective import check_objective
from nsdplang.language.params import check_params
from nsdplang.language.rules import RuleChecker
from nsdplang.language.scope import Scope
from nsdplang.language.slices import SliceChecker
from nsdplang.language.sources import BUILT_IN, Sources
from nsdplang.language.values import PLAIN
from nsdplang.spec import Spec


def load(path: StrPath, params: Mapping[str, object] | None = None) -> Spec:
    """Read and check a spec file. `params` overrides its params with numbers or text. Raises SpecError."""
    text, notes = read_text(path)
    findings = Findings()
    findings.extend(notes)
    return _check(text, os.fspath(path), params or {}, Sources(findings, allow_files=True), findings)


def loads(text: str, params: Mapping[str, object] | None = None, *, allow_files: bool = True) -> Spec:
    """Check a spec's text. Files that it names are relative to the working folder, unless forbidden."""
    return loads_from(text, lambda findings: Sources(findings, allow_files), params)


def loads_from(text: str, sources: Callable[[Findings], Sources], params: Mapping[str, object] | None = None) -> Spec:
    findings = Findings()
    text = decode(text.encode("utf-8", "replace"), "<text>", "utf-8")[0]
    return _check(text, "<text>", params or {}, sources(findings), findings)


@collector_paused()
def _check(text: str, file: str, overrides: Mapping[str, object], sources: Sources, findings: Findings) -> Spec:
    statements = list(sources.statements(text, file))
    if findings.errors:  # without an included file, most names would be unknown
        raise SpecError(findings.sorted())
    values, params = check_params(statements, overrides, findings)
    spec = assemble(Scope(statements, values, sources, findings), sources)
    if not spec.slices and not findings.errors:
        hint = "add one, such as: slice video { demand du -> cloud { rate = 100 Mbps } }"
        findings.add(Code.NO_SLICE, "the spec has no slice, so there is nothing to design", Span(file, 1), hint)
    if findings.errors:
        raise SpecError(findings.sorted())
    return replace(spec, file=file, params=params, warnings=findings.sorted())


def assemble(scope: Scope, sources: Sources) -> Spec:
    """What the statements say. It is whole only if the scope's findings hold no error."""
    values, findings = scope.values, scope.findings
    resources = check_resources(scope)
    modules = check_modules(scope, resources)
    attributes = Attributes(scope, resources, modules)
    imported = ImportedParts(scope, attributes, read_imports(scope, sources, attributes))
    nodes, arcs = NetworkChecker(scope, attributes, imported).check()
    functions, node_named = check_functions(scope, resources), {node.name: node for node in nodes}
    slicing = SliceChecker(scope, node_named, functions)
    slices, common_splits = slicing.check(imported)
    rules = RuleChecker(scope, {item.name: item for item in slices}, functions)
    isolations, separations = tuple(rules.isolations(slicing.chain)), tuple(rules.separations())
    network_function_limit, limits = rules.limits()
    spec = Spec(
        nodes,
        arcs,
        tuple(functions.values()),
        tuple(rules.slices()),
        resources,
        isolations,
        separations,
        tuple(rules.groups(isolations, separations)),
        common_splits,
        tuple(rules.placement_rules(node_named)),
        network_function_limit,
        objective=check_objective(scope),
        modules=tuple(modules.values()),
        limits=limits,
    )
    spec = imported.reviewed(without_removed_nodes(spec, scope))
    if not findings.errors:
        check_whole(spec, findings)
    spec = _replanned(spec, scope, sources)
    for name, statement in scope.by_name("param").items():
        if name not in values.used and statement.span.file not in BUILT_IN and not findings.errors:
            findings.add(Code.UNUSED_PARAM, f"the param {name} is never used", statement.name().span)
    return spec


def _replanned(spec: Spec, scope: Scope, sources: Sources) -> Spec:
    statement = scope.single("replan")
    if statement is None:
        return spec
    from nsdplang.deployment import replan
    from nsdplang.design_file.reader import load_result

    block = scope.block(statement, {"move_cost": PLAIN}, ["keep"])
    keep = (
        scope.distinct(scope.listed(block.attributes["keep"]), spec.slice, "slice")
        if "keep" in block.attributes
        else ()
    )
    path = sources.path(statement.name())
    if path is not None and not scope.findings.errors:
        try:
            design = load_result(path).design
            return replan(spec, design, keep=keep, move_cost=block.amounts.get("move_cost"), span=statement.span)
        except SpecError as error:
            sources.adopt(error, statement.name())
    return spec
