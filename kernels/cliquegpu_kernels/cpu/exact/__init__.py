"""Branch and bound. Start at `explore.py`."""
