"""Seeds for searches and generators."""

import secrets

from cliquegpu.system.errors import check_integer


def choose_seed(seed: int | None) -> int:
    # A fresh seed is short enough to retype, and to survive a JSON reader that uses doubles.
    return secrets.randbits(32) if seed is None else check_integer("seed", seed, 0, 2**64 - 1)
