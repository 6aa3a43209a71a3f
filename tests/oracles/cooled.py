"""`anneal` and ejection chains on Python's sets. Each gain is worked out afresh."""

MASK = 2**64 - 1


def scramble(counter):
    one = (counter * 0x9E3779B97F4A7C15 & MASK) ^ 0x2D358DCCAA6C78A5
    product = one * ((counter & MASK) ^ 0x8BB94B93962EACC9)
    return (product ^ product >> 64) & MASK


def allowed_loss(random, temperature):
    uniform = random >> 32 | 1
    top = uniform.bit_length() - 1
    return temperature * (256 * (32 - top) - (uniform << 8 >> top) % 256) >> 24


def gain_of(around, grades, members, vertex):
    return grades[vertex] - sum(grades[other] for other in around[vertex] if other in members)


def after_phase(around, grades, members, steps, counter, temperature):
    """`steps` are lists of the vertices that they offer, with None for padding."""
    moving = set()
    for at, vertices in enumerate(steps):
        random = scramble(counter + at)
        held = scramble(random) | scramble(scramble(random))
        for lane, vertex in enumerate(vertices):
            if vertex is not None:
                gain = gain_of(around, grades, members, vertex) * (-1 if vertex in members else 1)
                if gain >= -allowed_loss(random, temperature) and (gain or not held >> lane & 1):
                    moving.add(vertex)
    entering = moving - members
    return (members - moving - {other for one in entering for other in around[one]}) | entering


def proposal(around, grades, members, walker, random, temperature):
    """The gain and the vertices of a chain's best prefix, if that is accepted."""
    for _ in range(16):
        vertex, random = (random & 0xFFFFFFFF) * len(grades) >> 32, scramble(random)
        loss = -gain_of(around, grades, members, vertex)
        if (
            vertex not in members
            and grades[vertex]
            and loss <= allowed_loss(random, walker.first_loss)
        ):
            break
    else:
        return None
    members, blocked, candidates, chain, gains = set(members), set(), [], [], [0]
    while True:
        gains.append(gains[-1] + gain_of(around, grades, members, vertex))
        chain.append(vertex)
        members.add(vertex)
        blocked |= {vertex, *around[vertex]}
        for leaving in [other for other in around[vertex] if other in members]:
            members.remove(leaving)
            candidates += [
                one
                for one in around[leaving]
                if gain_of(around, grades, members, one) >= -walker.later_loss
                and one not in blocked
            ]
        noise = random = scramble(random)
        scores = []
        for one in candidates:
            noise = noise * 0x5851F42D4C957F2D + 1 & MASK
            if one not in blocked and grades[one]:
                scores.append(
                    (
                        256 * gain_of(around, grades, members, one)
                        + ((noise >> 48) * walker.noise >> 16),
                        one,
                    )
                )
        if not (candidates := [one for _, one in scores]) or len(chain) == walker.longest:
            break
        vertex = max(scores, key=lambda score: score[0])[1]
        gain = gain_of(around, grades, members, vertex)
        if gain <= 0 and (max(gains[1:]) > 0 or gains[-1] + gain < -walker.whole_loss):
            break
    best, length = max((gain, at) for at, gain in enumerate(gains) if at)
    return (best, chain[:length]) if -best <= allowed_loss(scramble(random), temperature) else None


def after_batch(around, grades, members, walker, counters, temperature):
    proposals = [
        proposal(around, grades, members, walker, scramble(one), temperature) for one in counters
    ]
    for gain, chain in filter(None, proposals):
        changed = set(members)
        for vertex in chain:
            changed = (changed - {*around[vertex]}) | {vertex}
        if sum(grades[one] for one in changed) - sum(grades[one] for one in members) >= min(
            gain, 0
        ):
            members = changed
    return members
