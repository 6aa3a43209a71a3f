"""Errors, memory and cores, signals, seeds and threads."""
