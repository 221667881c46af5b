"""The page as Chromium lays it out."""

import base64
from itertools import combinations

import pytest

from nsdplang.views.notebook import notebook_html
from nsdplang.views.report import write_report
from tests.verifier.town import town, town_result
from tests.views.awkward import NAMES, awkward_result
from tests.views.browser import open_browser
from tests.views.coast import coast_result
from tests.views.large_design import large_result, operator_result

VISIBLE = """
return [...document.querySelectorAll(arguments[0])].filter(element => element.getClientRects().length)
    .map(element => element.getAttribute(arguments[1]))
"""
BOXES = """
return [...document.querySelectorAll(arguments[0])].map(element => element.getBoundingClientRect().toJSON())
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with open_browser(tmp_path_factory.mktemp("profile")) as driver:
        yield driver


@pytest.fixture
def show(browser, tmp_path):
    def open_report(spec, result):
        write_report(spec, result, tmp_path / "report.html")
        browser.get((tmp_path / "report.html").as_uri())

    return open_report


def visible(browser, selector, attribute):
    return browser.execute_script(VISIBLE, selector, attribute)


def choose(scope, value, name="slice"):
    scope.find_element("css selector", f'input[name="{name}"][value="{value}"]').click()


def window(browser):
    [box] = visible(browser, "svg.map", "viewBox")
    return [float(number) for number in box.split()]


def section(browser, heading):
    rows = browser.find_elements("xpath", f'//section[h2="{heading}"]//tr[td]')
    return [" ".join(row.text.split()) for row in rows]


def overlap(one, other):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    return min(across, min(one["bottom"], other["bottom"]) - max(one["top"], other["top"]))


def test_choosing_a_slice_highlights_its_placements_and_routes(browser, show):
    show(town(), town_result(town()))
    assert visible(browser, ".layer", "data-slice") == []
    for value, name, hosts, hops in ((0, "video", ["du1", "du2", "edge"], 3), (1, "meters", ["edge"], 2)):
        choose(browser, value)
        assert visible(browser, ".layer, .card", "data-slice") == [name, name]
        assert sorted(visible(browser, "svg .host", "data-node")) == hosts
        [outline] = visible(browser, "svg .data", "d")
        assert sum(link in outline for link in visible(browser, ".link", "d")) == hops
        assert len(visible(browser, "tbody.each", "class")) == len(hosts)
    choose(browser, "all")
    assert visible(browser, ".layer, .card", "data-slice") == ["video", "meters"]


def test_a_card_shows_split_sharing_and_latency(browser, show):
    show(town(), town_result(town()))
    card = browser.find_element("css selector", ".card")
    words = " ".join(card.text.split())
    assert "latency 5 ms of 5 ms 100%" in words
    assert "phy 2 sites not shared split upf edge · NF 3 shared by 2 to cloud" in words


def test_names_stay_text_and_nothing_is_fetched(browser, show):
    show(*awkward_result())
    assert browser.find_elements("css selector", "img, link, iframe, [src], [href]") == []
    assert len(browser.find_elements("css selector", "script")) == 1 and browser.title != "run"
    text = browser.find_element("tag name", "body").text
    assert all(NAMES[name] in text for name in ("video", "edge", "upf"))
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    assert browser.get_log("browser") == []


@pytest.mark.parametrize("positions", [False, True], ids=["rings", "map"])
def test_150_nodes_are_all_named_legibly(browser, show, positions):
    show(*large_result(positions=positions))
    [frame] = browser.execute_script(BOXES, "svg.map")
    nodes, names = (browser.execute_script(BOXES, f".network {part}") for part in (".node", "text"))
    assert len(nodes) == len(names) == 150
    assert all(frame["left"] <= box["left"] and box["right"] <= frame["right"] for box in names)
    assert all(frame["top"] <= box["top"] and box["height"] >= 11 for box in names)
    # The box round a slanted name is mostly empty, so only level names can be compared in this way.
    level = browser.execute_script(BOXES, ".network text:not([transform])")
    assert max(overlap(one, other) for one, other in combinations(nodes + level, 2)) < 4


def test_print_shows_whole_tables(browser, show):
    show(*large_result(sites=36, slices=9))
    hidden = "return [...document.querySelectorAll('.scroll')].some(box => box.scrollHeight > box.clientHeight)"
    assert browser.execute_script(hidden)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert not browser.execute_script(hidden)
        assert visible(browser, ".chooser input", "value") == []
        assert base64.b64decode(browser.print_page()).startswith(b"%PDF")
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_two_designs_in_one_notebook_do_not_clash(browser, tmp_path):
    cell = notebook_html(town(), town_result(town()))
    (tmp_path / "notebook.html").write_text(f'<meta charset="utf-8"><h1>Notes</h1>{cell}{cell}', encoding="utf-8")
    browser.get((tmp_path / "notebook.html").as_uri())
    first, second = browser.find_elements("css selector", ".nsdp")
    choose(first, 1)
    assert visible(browser, ".layer", "data-slice") == ["meters"]
    choose(second, 0)
    assert visible(browser, ".layer", "data-slice") == ["meters", "video"]
    assert browser.find_element("tag name", "h1").value_of_css_property("font-size") == "32px"


def test_without_scripts_the_page_shows_hosts_purchases_backups_and_failures(browser, show):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        show(*coast_result())
    finally:
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert visible(browser, ".tools", "class") == []
    assert visible(browser, ".groups path", "data-hub") == ["west", "east"]
    assert "west du video 2 w1, w2" in section(browser, "Hosts and the sites that they serve")
    assert "Total 52" in section(browser, "Bill of purchases")
    assert "north → west 800 Mbps of 1.1 Gbps 73% 110 Mbps of 1.1 Gbps 10%" in section(browser, "Links in use")
    cut = next(row for row in section(browser, "Worst failures") if "link west <-> north" in row)
    assert cut.endswith("900 Mbps 66% 2 video w1, w2")  # grid has a backup

    choose(browser, "hosts0", "view")
    assert visible(browser, "svg .host", "data-note") == ["(1 site)", "(2 sites)"]
    choose(browser, "purchases", "view")
    assert visible(browser, "svg .host", "data-node") == ["west"] and len(visible(browser, ".bought path", "d")) == 1
    choose(browser, "failures", "view")
    choose(browser, cut.split()[0], "failure")
    assert sorted(visible(browser, "svg .transit", "data-node")) == ["north", "west"]
    assert [outline.count("M") for outline in visible(browser, "svg .lost", "d")] == [2]
    choose(browser, "routes", "view")
    choose(browser, 0)
    assert visible(browser, "svg .backup", "d") == []
    choose(browser, 1)
    [path], [backup] = (visible(browser, f"svg .{name}", "d") for name in ("data", "backup"))
    assert len(set(path.split("M")) ^ set(backup.split("M"))) == 3  # the sides of the triangle


def test_a_crowded_map_is_searched_zoomed_and_dragged(browser, show):
    from selenium.webdriver import ActionChains

    show(*operator_result())
    home = window(browser)
    assert "site123" not in browser.find_element("css selector", ".network .words").text
    search = browser.find_element("css selector", ".tools input")
    search.send_keys("SITE123\n")
    near = window(browser)
    assert near[2] < home[2] / 3
    assert browser.find_element("css selector", ".names .chosen").text == "site123"
    assert "its hub is" in browser.find_element("css selector", ".details").text
    [found], [node] = (browser.execute_script(BOXES, name) for name in (".found", '.node[data-node="site123"]'))
    assert overlap(found, node) == pytest.approx(node["width"], abs=1) and 5 < node["width"] < 20

    sheet = browser.find_element("css selector", "figure > svg")
    ActionChains(browser, duration=0).drag_and_drop_by_offset(sheet, 100, 0).perform()
    assert window(browser)[0] < near[0] and window(browser)[1:] == pytest.approx(near[1:])
    browser.find_element("css selector", '[data-zoom="in"]').click()
    assert window(browser)[2] == pytest.approx(near[2] / 2)
    browser.find_element("css selector", '[data-zoom="home"]').click()
    assert window(browser) == pytest.approx(home)
    search.send_keys("x")
    assert browser.find_element("css selector", ".matches").text == "No node has this in its name."
    assert browser.get_log("browser") == []
