"""Graphs that join the points that lie close together."""
