"""Building and improving a design one chain at a time, at a cost for each move that does not grow with the network."""
