"""What could change the answer gets one warning, and each setting in its hint settles it."""

import json
import re

import pytest

from tests.importers.support import GBPS, MBPS, MS, arcs, book, demands, errors, warned, warnings

NODES = "access a, b\napp c\n"
SLICE = NODES + "slice s\n"
LINKS = NODES + 'import links "t.csv" { delay = 1 ms, % }'
DEMANDS = SLICE + 'import demands "t.csv" { slice = s, target = c, % }'
WIDE = SLICE + 'import demands "t.csv" { target = c, unit.rate = Mbps, % }'
MATRIX = 'core a, b\nslice s\nimport demands "t.csv" { slice = s, attach = true, unit.rate = Mbps, % }'
GRAPH = 'import "t.csv" { delay = 1 ms, % }'
PLACED = "graph [ node [ id 1 lon 10 lat 50 ] node [ id 2 lon 10 lat {} ] edge [ source 1 target 2 bw_gbps 1 {} ] ]"

DOUBTS = {
    "an empty bandwidth": (LINKS, "from,to,bw (Gbps)\na,c,\nb,c,1", "W559"),
    "an unknown heading": (LINKS, "from,to,Link rate\na,c,1 Gbps", "W554"),
    "a second capacity": (LINKS, "from,to,bw (Gbps),Spare capacity (Gbps)\na,c,10,2", "W554"),
    "some links twice": (LINKS, "from,to,bw (Gbps)\na,c,1\nc,a,1\nb,c,1", "W561"),
    "planned links": (LINKS, "from,to,bw (Gbps),State\na,c,1,Live\nb,c,1,Planned", "W554"),
    "links by year": (LINKS, "from,to,bw (Gbps),Year\na,c,1,2026\na,c,10,2027", "W554"),
    "several circuits": (LINKS, "from,to,bw (Gbps),Qty\na,c,10,4", "W554"),
    "a round trip": (LINKS, "from,to,bw (Gbps),RTT (ms)\na,c,10,4", "W554"),
    "two units": (LINKS.replace("%", "unit.bandwidth = Mbps, %"), "from,to,bw (Gbps)\na,c,1", "W568"),
    "demands by hour": (DEMANDS, "site,Hour,rate (Mbps)\na,08:00,1\na,20:00,2", "W565"),
    "a wide table by hour": (WIDE, "site,Hour,s\na,8,1\na,20,2", "W565"),
    "a cell read twice": (
        SLICE + 'import demands "t.csv" { target = c }\nimport demands "t.csv" { slice = s, target = c, % }',
        "site,s (Mbps)\na,1",
        "W565",
    ),
    "an undeclared slice": (WIDE, "site,s,FWA\na,1,2", "W554"),
    "a downlink with no unit": (DEMANDS, "site,rate (Mbps),DL\na,1,20", "W554"),
    "a latency for each row": (DEMANDS, "site,rate (Mbps),Max latency (ms)\na,1,20", "W554"),
    "a turned matrix": (MATRIX, "to \\ from,a,b\na,0,1\nb,2,0", "W569"),
    "a corner for the targets": (MATRIX, "Destination,a,b\na,0,1\nb,2,0", "W569"),
    "a price that counts": (
        LINKS + "\nlink b <-> c { delay = 1 ms, price_per_gbps = 1 }\nminimize transport",
        "from,to,bw (Gbps),Lease cost\na,c,1,5",
        "W554",
    ),
    "ducts when protecting": (
        LINKS + "\nslice s { demand a -> c { rate = 1 Mbps } }\nprotect s",
        "from,to,bw (Gbps),Duct\na,c,1,d7",
        "W554",
    ),
    "another script": (LINKS, "from,to,bw,Town\na,c,1 Gbps,\u0422\u0432\u0435\u0440\u044c".encode("cp1251"), "W508"),
    "a feature with no geometry": (
        'import "t.csv" { % }',
        '{"type": "FeatureCollection", "features": [{"geometry": {"type": "Point", "coordinates": [8, 47]}},'
        '{"geometry": null, "properties": {"name": "depot"}}]}',
        "W554",
    ),
    "metres": (GRAPH.replace("delay = 1 ms, ", ""), PLACED.format(51, "length 120000"), "W564"),
    "metres on a campus": (GRAPH.replace("delay = 1 ms, ", ""), PLACED.format(50.001, "length 150"), "W564"),
    "a resource that is no number": (
        "resource ram\n" + GRAPH.replace("delay = 1 ms, ", ""),
        'graph [ node [ id 1 ram "plenty" ] ]',
        "W554",
    ),
}


@pytest.mark.parametrize("case", DOUBTS)
def test_a_doubt_gets_one_warning_that_its_hint_settles(load, case):
    text, content, code = DOUBTS[case]
    (warning,) = warnings(load(text.replace("%", ""), t_csv=content))
    assert warning.code == code
    settings = re.sub(r" \(or [^)]*\)", "", warning.hint.partition("add to the import: ")[2]).split(", or ")
    if case == "a resource that is no number":
        settings = settings[1:]  # choosing it is an error, since it holds no number
    for setting in settings:
        settled = text.replace("%", setting)
        if "column.delay" in setting:
            settled = settled.replace("delay = 1 ms, ", "")
        # An ignored column still leaves links with no limit, which is then the one thing to say.
        assert warned(load(settled)) == ["W559"] * (case == "an unknown heading" and "ignore" in setting), setting


@pytest.mark.parametrize(
    ("text", "content"),
    [
        (
            LINKS,
            "A end,B end,Medium,Installed,Status,Capacity (Gbps)\na,c,MW,2019,Live,1\nb,c,Fibre,2020,Live,9",
        ),
        (LINKS, "from,to,bw (Gbps),Year\na,c,1,2019\nb,c,1,2020"),
        (LINKS, "from,to,bw (Gbps),Circuit ID\na,c,1,17\na,c,1,18"),
        (LINKS, "from,to,bw (Gbps),Lease cost,Cost per Gbps,Duct\na,c,1,5,tbd,d7"),
        (LINKS, "from,to,bw\na,c,unlimited\nb,c,STM-16"),
        (LINKS + "\nupdate link a <-> c { bandwidth = 1 Gbps }\nremove link b <-> c", "from,to\na,c\nb,c"),
        (LINKS + "\ndefault link { bandwidth = 1 Gbps }", "from,to\na,c"),
        (LINKS.replace("%", "directed = true"), "from,to,bw,Directed\na,c,1 Gbps,yes"),
        (DEMANDS, "Site,Region,Population,Traffic (Mbps)\na,West,1200,1\nb,East,900,2\nTotal,,2100,3"),
        (DEMANDS, "site,rate,Note\na,1 Mbps,\xab\xa0Gr\xf6\xdfe \u2013 cr\xe9\xe9\xa0\xbb".encode("cp1252")),
        (WIDE, "site,s,Total\na,1,1"),
        (MATRIX, "from \\ to,a,b,Total\na,-,1,1\nb,2,x,2\nTotal,2,1,3"),
        ('import nodes "t.csv" { kind = access, % }', "Site,Kind,Height (m),vCPU,Rent\na,access,30,8,900"),
    ],
)
def test_a_file_read_as_meant_gets_no_warning(load, text, content):
    assert warned(load(text.replace("%", ""), t_csv=content)) == []


@pytest.mark.parametrize(
    ("setting", "rates"),
    [
        ("repeats = keep", [1, 5, 2]),
        ("repeats = max", [5, 2]),
        ("repeats = sum", [6, 2]),
        ("where.Hour = 20", [5, 2]),
        ("where.Hour = hour", [1]),
        ('where.site = "b*"', [2]),
    ],
)
def test_repeated_demands_are_kept_merged_or_chosen(load, setting, rates):
    text = "param hour = 8\n" + DEMANDS.replace("%", setting)
    spec = load(text, t_csv="site,Hour,rate (Mbps)\na,8,1\na,20,5\nb,20,2")
    assert [rate for *_, rate in demands(spec)] == rates


@pytest.mark.parametrize(
    ("text", "content", "key"),
    [
        ('import nodes "t.csv" { cpu = 8 }', "name,cpu\na,1", "cpu"),
        ('import nodes "t.csv" { kind = core }', "name,kind\na,access", "kind"),
        (LINKS.replace("%", ""), "from,to,bw,delay\na,c,1 Gbps,2 ms", "delay"),
        (LINKS.replace("%", "directed = false"), "from,to,bw,directed\na,c,1 Gbps,yes", "directed"),
        (DEMANDS.replace("%", "rate = 1 Gbps"), "site,rate\na,1 Mbps", "rate"),
        (DEMANDS.replace("%", "rate = 1 Gbps, scale = 2"), "site\na", "scale"),
    ],
)
def test_a_value_that_applies_to_nothing_is_warned_of(load, text, content, key):
    (warning,) = warnings(load(text, t_csv=content))
    assert (warning.code, f"{key} applies to nothing" in warning.message) == ("W403", True)


def test_ids_that_are_also_names_are_warned_of(load):
    text = 'import nodes "n.csv" { % }\nimport links "l.csv" { delay = 1 ms, bandwidth = 1 Gbps }'
    files = {"n_csv": "Id,Label\n1,2\n2,3\n3,1", "l_csv": "Source,Target\n1,2"}
    assert warned(load(text.replace("%", ""), **files)) == ["W569"]
    assert warned(load(text.replace("%", "column.name = Id"))) == []


def test_an_unknown_end_is_not_taken_for_an_id_among_names(load):
    text = 'import nodes "n.csv"\nimport links "l.csv" { delay = 1 ms }'
    (error,) = errors(load, text, n_csv="Id,Label\n1,a\n2,b\n3,c", l_csv="Source,Target\na,b\nb,3")
    assert error.message == "unknown node '3'"


def test_every_error_in_a_workbook_names_its_sheet(load):
    plan = book(Radio=[["from", "to"], ["a", "nowhere"]], Load=[["site", "slice", "rate"], ["c", "s", "1 Mbps"]])
    text = (
        SLICE
        + 'import links "p.xlsx" { sheet = Radio, delay = 1 ms }\nimport demands "p.xlsx" { sheet = Load, target = c }'
    )
    assert sorted(found.message for found in errors(load, text, p_xlsx=plan)) == [
        "sheet 'Load': a demand starts at an access node, and c is of the kind app",
        "sheet 'Radio': unknown node 'nowhere'",
    ]


def test_a_workbooks_escapes_are_characters(load):
    plan = book(A=[["from", "to", "Capacity_x000D_\n(Gbps)"], ["a_x000D_", "c", 2]])
    assert arcs(load(LINKS.replace("%", "").replace("t.csv", "p.xlsx"), p_xlsx=plan))[0] == ("a", "c", 2 * GBPS, MS)


def test_check_shows_each_files_totals(load, nsdp):
    plan = book(
        Sites=[["Site", "vCPU"], ["a", 8], ["b", 16]],
        Links=[["from", "to", "bw (Gbps)"], ["a", "c", 10], ["b", "c", None]],
        Load=[["Site", "s (Mbps)", "t (Mbps)", "t DL (Mbps)"], ["a", 100, 5, 50], ["b", 200, None, None]],
    )
    text = """app c
        slice s, t
        import nodes "p.xlsx" { sheet = Sites, kind = access }
        import links "p.xlsx" { sheet = Links, delay = 1 ms, bandwidth = 1 Gbps }
        import demands "p.xlsx" { sheet = Load, target = c, scale = 2 }"""
    load(text, p_xlsx=plan)
    assert nsdp("check", "s.nsdp")[1].splitlines()[1:] == [
        "  p.xlsx, sheet Sites: 2 sites, cpu 24",
        "  p.xlsx, sheet Links: 2 links, capacity 10 Gbps on 1 of them",
        "  p.xlsx, sheet Load: 3 demands, traffic 305 Mbps (s 300 Mbps, t 5 Mbps), "
        "downlink 50 Mbps, before a scale of 2",
    ]
    assert ("N401" in nsdp("check", "s.nsdp")[2], "N401" in nsdp("stats", "s.nsdp")[2]) == (True, False)
    sites, links, traffic = json.loads(nsdp("check", "s.nsdp", "--json")[1])["imports"]
    assert (sites["file"], sites["sheet"], sites["sites"], sites["resources"]) == ("p.xlsx", "Sites", 2, {"cpu": 24})
    assert (links["links"], links["capacity"], links["links_without_capacity"]) == (2, 10 * GBPS, 1)
    assert (traffic["demands"], traffic["traffic"], traffic["scale"]) == (3, 305 * MBPS, 2)
