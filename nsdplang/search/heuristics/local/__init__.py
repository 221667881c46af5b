"""The compiled local search: one solution, one cost evaluator and one router, with small operators on top."""
