"""Readers of other people's files: published instances, topologies and tables."""
