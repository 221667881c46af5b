"""What a spec can say about reading a file."""

import pytest

import nsdplang
from tests.importers.support import GBPS, MBPS, MS, arcs, demands, errors, warned

NODES = "access a, b\napp c, d\n"
WIDE = "Site,video (Mbps),Meters (kbps)\na,300,500\nb,200,\n"
MODULES = "module server { cpu = 8, price = 1, at_most = 2 }\nmodule wave { bandwidth = 1 Gbps, at_most = 2 }\n"


def test_columns_and_units_are_chosen(load):
    spec = load(
        """import nodes "n.csv" { column.name = "Site ID", column.cpu = Servers, column.price.cpu = Tariff }
        import links "l.csv" { column.source = Near, column.target = Far, column.bandwidth = "Plan B"
          unit.bandwidth = "Mbit/s", column.length = Route, unit.length = m }""",
        n_csv="Site ID,Site name,Servers,Tariff\nA1,Mill,4,1.5\nA2,Quay,2,2",
        l_csv="Near,Far,Capacity (Gbps),Plan B,Route\nA1,A2,1,400,2000",
    )
    assert (spec.node["A1"].resources, spec.node["A1"].prices) == ({"cpu": 4}, {"cpu": 1.5})
    assert (arcs(spec)[0], warned(spec)) == (("A1", "A2", 400 * MBPS, MS / 100), [])


def test_a_param_may_choose_the_column(load):
    text = NODES + 'param year = 2026\nslice s\nimport demands "t.csv" { slice = s, target = c, column.rate = year }'
    assert demands(load(text, t_csv="Site,2026 (Mbps),2027 (Mbps)\na,1,2")) == [("s", "a", "c", 1)]
    assert demands(load(text, {"year": 2027})) == [("s", "a", "c", 2)]


@pytest.mark.parametrize(
    ("block", "code", "words"),
    [
        ('column.bandwidth = "Speeed"', "E526", "did you mean 'Speed'"),
        ("column.bandwith = Speed", "E203", "column.bandwidth"),
        ("unit.bandwidth = ms", "E301", "unit of rate"),
        ("unit.bandwidth = Mbps, where.Speed = 7", "E526", "no row has '7'"),
        ("unit.bandwidth = Mbps, scale = 2 Mbps", "E302", "plain number"),
    ],
)
def test_a_wrong_choice_is_an_error(load, block, code, words):
    text = NODES + f'import links "t.csv" {{ delay = 1 ms, {block} }}'
    assert any(e.code == code and words in str(e) for e in errors(load, text, t_csv="from,to,Speed\na,c,1"))


def test_a_wide_table_has_a_demand_in_each_cell(load):
    spec = load(NODES + 'slice video, meters\nimport demands "t.csv" { target = c, scale = 2 }', t_csv=WIDE)
    assert demands(spec) == [("video", "a", "c", 600), ("video", "b", "c", 400), ("meters", "a", "c", 1)]
    assert warned(spec) == []


def test_each_slice_of_a_wide_table_may_have_its_own_heading_and_target(load):
    text = """slice video, iot
        import demands "t.csv" { target = c, ignore = [Meters] }
        import demands "t.csv" { target = d, slice = iot, column.iot = Meters }"""
    spec = load(NODES + text, t_csv=WIDE)
    assert (demands(spec)[1:], warned(spec)) == ([("video", "b", "c", 200), ("iot", "a", "d", 0.5)], [])


def test_scale_multiplies_only_what_the_file_gives(load):
    text = """slice s
        import links "l.csv" { delay = 1 ms, bandwidth = 5 Gbps, scale = 2 }
        import demands "d.csv" { slice = s, target = c, rate = 7 Mbps, scale = 3 }"""
    spec = load(NODES + text, l_csv="from,to,bw\na,c,1 Gbps\nb,c,", d_csv="site,UL (Mbps),DL (Mbps)\na,1,10\nb,,")
    assert [arc.bandwidth for arc in spec.arcs[::2]] == [2 * GBPS, 5 * GBPS]
    assert [(d.rate / MBPS, d.downlink / MBPS) for d in spec.slices[0].demands] == [(3, 30), (7, 0)]


@pytest.mark.parametrize(("stated", "block", "count"), [(1, "", 1), (1, "false", 2), (0, "true", 1), (0, "", 2)])
def test_directed_overrides_a_topology(load, stated, block, count):
    graph = f'graph [ directed {stated} node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 bw "1 Gbps" ] ]'
    spec = load(f'import "n.gml" {{ delay = 1 ms, {block and "directed = " + block} }}', n_gml=graph)
    assert (len(spec.arcs), warned(spec)) == (count, [])


def test_tables_state_an_operators_attributes(load):
    spec = load(
        MODULES
        + 'import nodes "n.csv"\nimport links "l.csv" { delay = 1 ms }\nminimize fixed_cost + transport + investment',
        n_csv="name,Fixed cost,modules\na,8,server\nb,,",
        l_csv='from,to,bw (Gbps),Price per Gbps,Modules,SRLG,Safe\na,b,0,0.5,wave,"duct 7, bridge",no\na,b,1,,,,yes',
    )
    written = """core a { fixed_cost = 8, modules = [server] }
        core b
        link a <-> b { bandwidth = 0 Gbps, delay = 1 ms, price_per_gbps = 0.5
          modules = [wave], risks = ["duct 7", bridge] }
        link a <-> b { bandwidth = 1 Gbps, delay = 1 ms, safe = true }
        minimize fixed_cost + transport + investment"""
    assert (spec, warned(spec)) == (load(MODULES + written), [])


def test_one_risk_may_be_spelt_in_several_ways(load):
    spec = load(NODES + 'import links "t.csv" { delay = 1 ms }', t_csv="from,to,SRLG\na,c,Duct 7\nb,c,duct7;duct 8")
    assert [link.risks for link in spec.links] == [("Duct 7",), ("Duct 7", "duct 8")]


@pytest.mark.parametrize(("cell", "words"), [("wav", "unknown module 'wav'"), ("server", "for a node")])
def test_a_cells_modules_are_checked(load, cell, words):
    text = MODULES + NODES + 'import links "t.csv" { delay = 1 ms }'
    (error,) = errors(load, text, t_csv=f"from,to,bw,modules\na,c,1 Gbps,{cell}")
    assert (error.file, error.line, words in error.message) == ("t.csv", 2, True)


def test_a_topologys_modules_go_to_what_they_suit(load):
    graph = 'graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 bw "1 Gbps" ] ]'
    spec = load(MODULES + 'import "n.gml" { delay = 1 ms, modules = [wave, server], risks = [sea] }', n_gml=graph)
    assert (spec.nodes[0].modules, spec.arcs[0].modules, spec.arcs[0].risks) == (("server",), ("wave",), ("sea",))


@pytest.mark.parametrize("word", ["scale", "buy", "snap", "attach", "ignore", "directed", "modules", "safe", "ends"])
def test_a_resource_keeps_its_name(load, word):
    graph = 'graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 bw "1 Gbps" ] ]'
    spec = load(f'resource {word}\nimport "n.gml" {{ delay = 1 ms, {word} = 3 }}', n_gml=graph)
    assert ([node.resources for node in spec.nodes], arcs(spec)[1]) == ([{word: 3}] * 2, ("2", "1", GBPS, MS))


def test_a_param_called_unlimited_keeps_its_meaning(load):
    text = NODES + 'param unlimited = 9 Gbps\nimport links "t.csv" { delay = 1 ms, bandwidth = unlimited }'
    assert load(text, t_csv="from,to\na,c").arcs[0].bandwidth == 9 * GBPS


def test_access_and_app_nodes_are_attached_to_a_matrixs_ends(load):
    text = """core x { longitude = 2, latitude = 48 }
        core y { cpu = 1 }
        link x <-> y { delay = 1 ms, bandwidth = 1 Gbps }
        slice s, t
        import demands "m.csv" { slice = s, attach = true }
        import demands "m.csv" { slice = t, attach = true, scale = 2 }
        update matching "*_access" { cpu = 4 }"""
    spec = load(text, m_csv="Mbps,x,y\nx,0,30\ny,0,0")
    assert demands(spec) == [("s", "x_access", "y_app", 30), ("t", "x_access", "y_app", 60)]
    assert arcs(spec)[2::2] == [("x_access", "x", None, 0), ("y_app", "y", None, 0)]
    assert (spec.node["x_access"].position, spec.node["x_access"].resources, warned(spec)) == ((2, 48), {"cpu": 4}, [])
    assert nsdplang.loads(nsdplang.dumps(spec)) == spec


def test_every_node_of_a_topology_can_get_an_access_node(load):
    spec = load('import "n.gml" { attach = access }', n_gml='graph [ node [ id 1 label "x" ] ]')
    assert [(node.name, node.kind) for node in spec.nodes] == [("x", "core"), ("x_access", "access")]


def test_a_matrix_between_core_nodes_gets_one_error_with_the_remedy(load):
    text = 'core x, y\nslice s\nimport demands "m.csv" { slice = s }'
    (error,) = errors(load, text, m_csv="Mbps,x,y\nx,0,30\ny,20,0")
    assert error.hint.endswith("attach = true")
