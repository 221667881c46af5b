"""Nodes, links and demands from CSV, TSV and xlsx files."""
