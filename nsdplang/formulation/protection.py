"""A backup path shares no risk with its flow's path."""

import numpy as np

from nsdplang.formulation.problem import Problem
from nsdplang.sparse.builder import ABSENT, Builder, scatter
from nsdplang.sparse.model import Ints

ArcColumns = tuple[Ints, Ints, Ints]  # the flow, the arc and the column of each entry


def keep_risks_apart(model: Builder, problem: Problem, paths: ArcColumns, backups: ArcColumns) -> None:
    """A simple path takes one arc of a link at most, so a link's arcs are counted together."""
    spec, labels = problem.spec, problem.labels
    protected = np.unique(backups[0])
    number = scatter(np.isin(np.arange(problem.flows.count), protected), np.arange(len(protected)))
    link_of, first_arc = np.array(spec.link_of), np.array([link.arcs[0] for link in spec.links])
    layers = [(number[flow], link_of[arc], columns) for flow, arc, columns in (paths, backups)]
    layers = [(flow[flow != ABSENT], link[flow != ABSENT], columns[flow != ABSENT]) for flow, link, columns in layers]
    takes = np.zeros((2, len(protected), len(spec.links)), bool)
    for layer, (flow, link, _) in enumerate(layers):
        takes[layer, flow, link] = True

    shared = takes.all(axis=0) & ~np.array([link.safe for link in spec.links])
    flow, link = np.nonzero(shared)
    rows = model.rows("link_risk", [labels.flow(protected[flow]), labels.arc(first_arc[link])], upper=1)
    for flow, link, columns in layers:
        model.terms(scatter(shared, rows)[flow, link], columns)

    for risk, name in enumerate(problem.network.risk_names):
        at_risk = takes & np.array([name in link.risks for link in spec.links])
        both = at_risk.any(axis=2).all(axis=0)
        axes = [labels.flow(protected[both]), labels.risk(np.full(np.count_nonzero(both), risk))]
        exposed = scatter(both, model.columns("exposed", axes))  # the path, and not the backup, may run this risk
        for layer, (family, sign) in enumerate((("path_risk", -1), ("backup_risk", 1))):
            present = at_risk[layer] & both[:, None]
            flow, link = np.nonzero(present)
            axes = [labels.flow(protected[flow]), labels.risk(np.full(len(flow), risk)), labels.arc(first_arc[link])]
            rows = model.rows(family, axes, upper=layer)
            model.terms(rows, exposed[flow], sign)
            model.terms(scatter(present, rows)[layers[layer][0], layers[layer][1]], layers[layer][2])
