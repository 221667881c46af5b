"""Primal heuristics: strategies that find designs and prove nothing."""
