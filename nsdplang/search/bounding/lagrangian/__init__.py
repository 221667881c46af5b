"""A bound for networks of any size, from prices at which chains and nodes choose apart."""
