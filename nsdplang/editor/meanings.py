"""What the language's own words mean, in a line each. Tests hold these tables to the grammar and the checker."""

_NODE = "A resource that is left out is 0."

# The form of each statement, and its meaning.
STATEMENTS = {
    "param": ("param NAME = VALUE", "Names a value, which `--set NAME=VALUE` overrides."),
    "resource": ("resource NAMES", "Something that nodes have and functions need. `cpu` always exists."),
    "access": ("access NAMES { cpu = 16 }", f"Radio sites: demands start here, and distributed functions run. {_NODE}"),
    "core": ("core NAMES { cpu = 64 }", f"Nodes that can host central functions. {_NODE}"),
    "app": ("app NAMES { cpu = 64 }", f"Nodes where demands end. They can host central functions too. {_NODE}"),
    "link": (
        "link NODES <-> NODES { delay = 1 ms, bandwidth = 10 Gbps }",
        "Joins every pair. `<->` is two arcs, each with the full bandwidth, and `->` is one.",
    ),
    "default": ("default KIND { ... }", "Gives access, core or app nodes, or links, the values that they leave out."),
    "update": (
        "update NODES { ... }\nupdate link NODES <-> NODES { ... }",
        "Changes nodes or links that are stated or imported elsewhere. The last one wins.",
    ),
    "remove": (
        "remove node NODES\nremove link NODES <-> NODES",
        "Takes out links, or nodes with their links and demands.",
    ),
    "module": (
        "module NAMES { cpu = 64, price = 12, at_most = 4 }",
        "Equipment for sale: resources for a node, or bandwidth for both directions of a link.",
    ),
    "data": ("data NAMES { capacity = 1 Gbps, cpu = 2 }", "Functions that a demand's traffic passes through."),
    "control": ("control NAMES { capacity = 50 Mbps, cpu = 1 }", "Functions whose load follows from a slice's `ues`."),
    "chain": ("chain A -> B -> C", "The order of the data functions: for all slices, or in a slice for that one."),
    "connect": (
        "connect FUNCTIONS -> FUNCTIONS { max_delay = 5 ms }",
        "A flow between two functions, in each slice that has both. Neighbours in a chain take only `max_delay`.",
    ),
    "slice": ("slice NAMES : TEMPLATE { ... }", "A service, with its demands and limits. The template is optional."),
    "template": ("template NAMES : TEMPLATE { ... }", "Lines for slices to take over. A slice's own attributes win."),
    "uses": ("uses FUNCTIONS", "The slice's control functions."),
    "demand": ("demand ORIGINS -> TARGETS { rate = 100 Mbps }", "Traffic from each access node to each app node."),
    "isolate": ("isolate SLICES from SLICES", "No network function holds members of both sides."),
    "separate": ("separate SLICES from SLICES", "No core or app node hosts both sides."),
    "group": ("group NAME { slices = [a, b] }", "Subnets, which share each control function that they have in common."),
    "sharing": ("sharing POLICY", "Which functions slices may share. It adds to the `isolate` lines."),
    "split": ("split = 2", "How many functions at the start of the chain are distributed, in slices that do not say."),
    "spread": ("spread FUNCTIONS of SLICES", "Each site chooses its own host for these. Without `of`, in every slice."),
    "protect": ("protect SLICES", "Gives each of their flows a backup path that shares no risk with its path."),
    "pin": ("pin FUNCTIONS of SLICES to NODES", "Every copy stands on one of these nodes. `of` is optional."),
    "avoid": ("avoid FUNCTIONS of SLICES on NODES", "No copy stands on one of these nodes. `of` is optional."),
    "limit": ("limit TERM = N", "Bounds `network_functions`, or a term of the objective without its weight."),
    "minimize": ("minimize instances + 0.001 * hops", "The objective: a sum of terms with non-negative weights."),
    "set": ("set NAME = NAMES", "Stands for these names in any list."),
    "include": ('include "FILE"\ninclude catalogue|operator', "Reads more statements, once."),
    "import": (
        'import "TOPOLOGY" { ... }\nimport nodes|links|demands "TABLE" { ... }',
        "Reads a topology, a map or a table. The block says how, and supplies what the file lacks.",
    ),
    "replan": ('replan from "DESIGN.json" { keep = [a], move_cost = 0.5 }', "Starts from a deployed design."),
}

PATTERNS = {
    "matching": ('matching "du*"', "The names that fit a pattern, with `*`, `?` and `[abc]`."),
    "within": ('within "AREA.geojson"', "The nodes that stand in the polygons of a map."),
}

# By key, or by what precedes its first dot.
ATTRIBUTES = {
    "at_most": "The most of a module that a node or link may buy, or the most central hosts of a spread function.",
    "attach": "Gives imported nodes an access node, an app node or both, so that demands can start and end there.",
    "bandwidth": "The most that each direction carries. A link with none has no limit.",
    "buy": "Offers the modules that an SNDlib file lists, each at most this many times on a link.",
    "capacity": "The traffic that one instance handles.",
    "column": "The heading or attribute of the file that holds this.",
    "compression": "After this function, a demand carries this share of its original rate. 1 by default.",
    "coordinates": "What the file's positions are: `lonlat`, `latlon`, or `none` if they are not geographic.",
    "count": "How many functions a partial policy lets slices share.",
    "crs": 'The map\'s coordinate system, such as `"EPSG:25832"`, where the file states none or a wrong one.',
    "decimal": "The table's decimal mark.",
    "delay": "The time that a link or a data function adds.",
    "directed": "Whether each imported link runs one way.",
    "downlink": "The rate back from target to origin, along the same path. 0 by default.",
    "encoding": "The table's text encoding.",
    "ends": "Whether the file's links name their ends by `id` or by `index`.",
    "fixed_cost": "Paid if some function stands on the node.",
    "functions": "The functions of the left side that are isolated. All by default.",
    "ignore": "What the file states and is meant to be left unread.",
    "keep": "The slices that retain their placements and routes.",
    "kind": "Whether a node is access, core or app.",
    "latitude": "Degrees north.",
    "layer": "The layers of the map to read: a name, a list or a pattern.",
    "longitude": "Degrees east.",
    "max_delay": "The longest that the path between the two functions may take.",
    "max_latency": "The longest that each demand may take from origin to target.",
    "modules": "What may be bought here.",
    "move_cost": "Added to the objective for each function that moves.",
    "peers": "The functions of the right side that they are kept from. All by default.",
    "price": "The price of one module, or of one unit of a resource on this node.",
    "price_per_gbps": "What each Gbps on the link adds to `transport`.",
    "rate": "A demand's rate as it leaves its origin.",
    "rate_per_ue": "The rate for each of the slice's devices.",
    "repeats": "What to make of rows that repeat a demand: `keep`, `sum` or `max`.",
    "risks": "Names for failures, each of which takes down all of its links together.",
    "safe": "If true, this link's own failure needs no backup.",
    "same_split": "If true, each data function in common is on the same side of all their splits.",
    "scale": "Multiplies every rate that the file gives.",
    "sheet": "The sheet of the workbook.",
    "slice": "The slice of the demands that name none.",
    "slices": "The subnets.",
    "snap": "How near, in km, a line must come to a site to join it.",
    "split": "How many functions at the start of the chain are distributed: a number, a range or `free`.",
    "target": "The target of the demands that name none.",
    "through": "Whether a line is cut at the sites that it runs through, `join`, or is one link past them, `bypass`.",
    "ues": "The number of devices. 0 by default.",
    "unit": "The unit of the file's numbers for this.",
    "value": "Makes the slice optional: turning it away adds this to the objective.",
    "when": "If false, nothing is removed. A param can decide it, and so a sweep.",
    "where": "Reads only the rows that have this value under this heading.",
}

TERMS = {
    "instances": "Function instances.",
    "hops": "Arcs, over all flows.",
    "cost": "Instances times their resources times the node's prices.",
    "max_link_load": "The highest share of its bandwidth that an arc carries.",
    "active_nodes": "Nodes on which some function stands.",
    "moves": "Functions that stand elsewhere than in the deployed design.",
    "transport": "The Gbps on each arc times its `price_per_gbps`.",
    "fixed_cost": "The `fixed_cost` of the nodes on which some function stands.",
    "investment": "The prices of the modules bought.",
}

POLICIES = {
    "flat": "Slices may share everything.",
    "hard": "Slices share nothing.",
    "sharedDP": "Slices may share the data functions.",
    "sharedCP": "Slices may share the control functions.",
    "partialDP": "Slices may share the first `count` data functions of the chain, 3 by default.",
    "partialCP": "Slices may share the first `count` control functions declared, 4 by default.",
}


def attribute_meaning(key: str) -> str | None:
    return ATTRIBUTES.get(key.partition(".")[0])
