"""Smaller problems, and the way back from their answers."""
