"""The searches by walkers, one to a file."""
