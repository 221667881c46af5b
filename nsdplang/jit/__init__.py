"""Compiling Python to machine code with Numba. Importing any module here imports Numba."""
