"""Showing a verified design: in the terminal, as a page, as a drawing and as tables."""
