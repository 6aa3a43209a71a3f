"""The proof and the walkers for problems with edge weights."""
