"""The graph: its storage, labels and weights, and the ways to make one in memory."""
