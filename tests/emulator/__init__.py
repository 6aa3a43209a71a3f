"""Runs CUDA source on the host, behind a stand-in for CuPy. See docs/gpu.md for its limits."""
