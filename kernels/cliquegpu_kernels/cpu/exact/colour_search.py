"""Branch and bound with a greedy colouring, for graphs that are too small to be worth a set-up."""

from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives.loops import Count, unrolled
from cliquegpu_kernels.cpu.primitives.lowering import Words
from cliquegpu_kernels.cpu.primitives.simd import lowest_bit, offset


@inline
def search_by_colours(
    missed: Words,
    weights: Words,
    size: int,
    words: int,
    span: Count,
    most_nodes: int,
    frame: Words,
    best: Words,
    heaviest: int,
    bits: int,
) -> tuple[int, int]:
    """Returns the nodes, and the weight of `best` if that is above `heaviest`.

    A frame has its weight, its count of branches, its candidates, and the branches' bounds. The
    caller sets the first frame's candidates. A vertex takes `bits`, and shares a word with a bound.
    """
    stride, depth, nodes, is_new, mask = 2 + words + size, 0, 0, True, (1 << bits) - 1
    clique, spare = offset(best, words), offset(best, 2 * words)
    frame[0] = 0
    for word in unrolled(span):
        best[word] = clique[word] = 0
    while depth >= 0 and nodes < most_nodes:
        candidates, branches = offset(frame, 2), offset(frame, 2 + words)
        if is_new:
            nodes += 1
            if frame[0] > heaviest:
                heaviest = frame[0]
                for word in unrolled(span):
                    best[word] = clique[word]
            frame[1] = _colour(
                missed, weights, words, span, candidates, heaviest - frame[0], spare, branches, bits
            )
        else:
            vertex = branches[frame[1]] & mask
            clique[vertex >> 6] ^= 1 << (vertex & 63)
        is_new = frame[1] > 0 and frame[0] + (branches[frame[1] - 1] >> bits) > heaviest
        if not is_new:
            frame, depth = offset(frame, -stride), depth - 1
            continue
        frame[1] -= 1
        vertex, child = branches[frame[1]] & mask, offset(frame, stride)
        candidates[vertex >> 6] ^= 1 << (vertex & 63)
        clique[vertex >> 6] ^= 1 << (vertex & 63)
        child[0] = frame[0] + weights[vertex]
        for word in unrolled(span):
            child[2 + word] = candidates[word] & ~missed[vertex * words + word]
        frame, depth = child, depth + 1
    return nodes, heaviest


@inline
def _colour(
    missed: Words,
    weights: Words,
    words: int,
    span: Count,
    candidates: Words,
    room: int,
    spare: Words,
    branches: Words,
    shift: int,
) -> int:
    """List the vertices whose bound exceeds `room`, each in the low bits under that bound."""
    uncoloured, fitting, bound, count, left = spare, offset(spare, words), 0, 0, 0
    for word in unrolled(span):
        uncoloured[word] = candidates[word]
        left |= candidates[word]
    while left:
        heaviest = left = 0
        for word in unrolled(span):
            fitting[word] = uncoloured[word]
        for word in unrolled(span):
            bits, rest = fitting[word], uncoloured[word]
            while bits:
                vertex = 64 * word + lowest_bit(bits)
                rest ^= bits & -bits
                bits &= missed[vertex * words + word]
                for other in unrolled(span):
                    if other > word:
                        fitting[other] &= missed[vertex * words + other]
                heaviest = max(heaviest, weights[vertex])
                branches[count] = (bound + heaviest) << shift | vertex
                count += bound + heaviest > room
            uncoloured[word] = rest
            left |= rest
        bound += heaviest
    return count
