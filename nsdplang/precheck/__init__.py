"""What can be proved about a spec without a solver."""
