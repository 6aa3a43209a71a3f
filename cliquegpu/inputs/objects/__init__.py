"""Graphs from Python's containers and from the objects of other libraries."""
