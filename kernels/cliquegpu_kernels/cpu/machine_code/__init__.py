"""Turns the kernels into machine code ahead of their use, and loads that without numba.

`builder` runs the `compiler` in processes, `store` keeps their files, and `loader` links one.
"""
