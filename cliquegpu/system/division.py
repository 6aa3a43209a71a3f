"""Shares of a whole number."""

from collections.abc import Sequence


def divide(total: int, proportions: Sequence[int]) -> list[int]:
    """Parts that add up to `total`. What rounding leaves over goes to the first."""
    whole = sum(proportions)
    parts = [total * proportion // whole for proportion in proportions]
    left_over = total - sum(parts)
    return [part + (place < left_over) for place, part in enumerate(parts)]
