"""A side constraint: keep the power drawn at the radio sites within a budget. The watts are illustrative."""

from pathlib import Path

import nsdplang

WATTS = {"phy": 120, "mac": 60, "pdcp": 25, "upf": 50}

spec = nsdplang.load(Path(__file__).parent.parent / "metro.nsdp", params={"growth": 0.7})
model = nsdplang.compile(spec)
power = {
    column: WATTS[function]
    for (function, node), column in model.columns["instances"].items()
    if spec.node[node].kind == "access"
}
for budget in (600, 400):
    result = nsdplang.solve(model.add_rows("site_power", power, upper=budget))
    print(f"{budget} W: {result.status}, objective {result.objective}")
