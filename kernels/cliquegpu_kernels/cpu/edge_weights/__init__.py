"""The searches for the clique whose edges weigh the most."""
