"""Strategies that search to the end, and so can prove a design optimal."""
