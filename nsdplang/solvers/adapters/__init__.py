"""One module for each built-in solver, with a function `solve` as in the `Solver` protocol."""
