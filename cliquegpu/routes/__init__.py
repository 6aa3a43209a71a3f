"""Which techniques get a problem, and how they nest. Its constants are in `policy.py`."""
