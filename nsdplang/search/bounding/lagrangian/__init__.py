"""The Lagrangian relaxation: subgradient steps over a few options for each chain, and pricing over all of them."""
