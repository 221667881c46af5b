"""Strategies that prove bounds: relaxations, their refinement, and exact search of regions."""
