"""Reading the solution files of outside solvers."""
