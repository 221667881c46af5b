"""The problem as many small shortest-path problems: each strand chooses a state for each function of its chain.

A *state* is a hub's number, or HOME (one past the last hub) for a function at the strand's own sites.
"""
