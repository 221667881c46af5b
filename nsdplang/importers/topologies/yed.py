"""What yEd's drawings show, in GraphML and GML alike: it calls every line directed, and every frame a node."""

from collections.abc import Collection

from nsdplang.importers.findings import Findings, counted
from nsdplang.importers.topologies.graph import Graph, GraphEdge


def as_drawn(edge: GraphEdge, at_source: bool, at_target: bool) -> GraphEdge:
    """One-way only with one arrowhead, and then towards it."""
    if at_source and not at_target:
        return edge._replace(source=edge.target, target=edge.source, directed=True)
    return edge._replace(directed=at_source != at_target)


def drop_frames(graph: Graph, groups: Collection[str | None], findings: Findings) -> None:
    """A group that no line ends at is no site."""
    linked = {end for edge in graph.edges for end in (edge.source, edge.target)} if groups else set()
    if frames := [node for node in graph.nodes if node.id in groups and node.id not in linked]:
        graph.nodes = [node for node in graph.nodes if node.id not in groups or node.id in linked]
        findings.remark("N570", f"dropped {counted(len(frames), 'group')} that only frame other nodes", frames[0].span)
