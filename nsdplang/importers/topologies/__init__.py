"""Networks from graph files."""
