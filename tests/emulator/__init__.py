"""Runs CUDA source on the host, behind a stand-in for CuPy. See docs/internals.md."""
