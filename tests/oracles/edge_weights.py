"""Edge weights by brute force, and their tabu search move by move. Matrices are nested lists."""

from fractions import Fraction

from cliquegpu_kernels.layout import EDGE_DEPTH_RATIO, JOLT_ODDS, LEAST_EDGE_DEPTH

WEIGHT_KINDS = {
    "positive": lambda random, shape: random.integers(1, 200, shape),
    "with a common factor": lambda random, shape: 30 * random.integers(-1, 9, shape),
    "zeros": lambda random, shape: random.integers(0, 2, shape),
    "signed": lambda random, shape: random.integers(-100, 100, shape),
    "negative": lambda random, shape: random.integers(-9, 0, shape),
    "at the edge of 32 bits": lambda random, shape: random.integers(-(2**19), 2**22, shape),
    "huge": lambda random, shape: random.integers(-(2**48), 2**51, shape),
    "uneven": lambda random, shape: 7 ** random.integers(0, 18, shape),
    "decimal": lambda random, shape: random.integers(-300, 900, shape) / 1000,
    "real": lambda random, shape: random.normal(0.5, 1, shape),
}


def clique_weight(members, edges, vertices):
    numbers = [vertices[u] for u in members]
    numbers += [edges[u][v] for u in members for v in members if u < v]
    return sum(Fraction(repr(number)) for number in numbers)


def best_weight(adjacent, edges, vertices, required=()):
    """Visit every clique that has the required vertices."""

    def extend(members, candidates):
        extended = (
            extend([*members, v], [u for u in candidates[at + 1 :] if adjacent[v][u]])
            for at, v in enumerate(candidates)
        )
        return max([clique_weight(members, edges, vertices), *extended])

    fitting = [v for v in range(len(vertices)) if all(adjacent[u][v] for u in required)]
    return extend([*required], fitting)


def tabu_walk(adjacent, edges, vertices, state, tenure, depth):
    """Yields the members after each step."""

    def draw():
        nonlocal state
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        return state >> 32

    members, left = set(), []
    while True:
        if len(left) >= (depth or LEAST_EDGE_DEPTH + len(members) ** 2 // EDGE_DEPTH_RATIO):
            members, left = set(), []
        is_blind, salt = draw() * JOLT_ODDS >> 32 == 0 or not left, draw()
        barred, moves = left[max(len(left) - tenure, 0) :] if members else [], []
        for v in range(len(vertices)):
            missed = {u for u in members if not adjacent[u][v]}
            if len(missed) <= 1 and (v in members or v not in barred):
                after = members - missed | {v} - members
                score = len(after) if is_blind else clique_weight(after, edges, vertices)
                moves.append((score, (v ^ salt) * 0x9E3779B1 % 2**32, after, missed))
        *_, members, missed = max(moves)
        left += missed
        yield members
