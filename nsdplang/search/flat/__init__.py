"""The problem as flat arrays, which the compiled heuristics and the compiled bound both read.

A *hub* is a node that can host a central function, or at which a demand ends. A member's *host* is a hub's
number, or one past the last hub for a function at its own sites.
"""
