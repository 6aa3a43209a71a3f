"""Slow, plain versions of the searches, which the kernels must match."""
