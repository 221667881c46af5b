"""Relaxations, whose optima bound the whole problem."""
