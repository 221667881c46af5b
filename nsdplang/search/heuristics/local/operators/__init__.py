"""Destroy operators. Each removes a part of the solution around the move's seed, and may steer how it is rebuilt."""
