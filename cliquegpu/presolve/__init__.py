"""Smaller problems, and the way back from them. It holds no search."""
