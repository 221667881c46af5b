"""Construction and local search that move one whole slice at a time."""
