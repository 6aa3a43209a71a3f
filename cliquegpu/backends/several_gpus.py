"""One batch of walkers, cut into a run for each GPU. It does exactly what it would on one."""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.devices import blaming
from cliquegpu.backends.gpu import CudaBackend, most_default_walkers
from cliquegpu.backends.protocol import Backend, Colony, Leader, Workload
from cliquegpu.system.division import divide
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import MISSES, Batch, Grades, PackedGraph, TabuSettings, Trails

Answer = TypeVar("Answer")


def open_gpus(indices: Sequence[int], walkers: int | None, workload: Workload) -> Backend:
    """Each card gets walkers in proportion to its multiprocessors, and with none is left out."""

    def open_one(index: int, count: int | None) -> CudaBackend:
        with blaming(f"cuda:{index}"):
            return CudaBackend(index, count, workload)

    if len(indices) == 1:
        return open_one(indices[0], walkers)
    probes = [open_one(index, walkers and 1) for index in indices]
    sizes = [probe.multiprocessors for probe in probes]
    if walkers is None:
        fitting = min(probe.walkers * sum(sizes) // probe.multiprocessors for probe in probes)
        walkers = min(fitting, most_default_walkers(workload))
    counts = divide(walkers, sizes)
    cards = [open_one(*share) for share in zip(indices, counts, strict=True) if share[1]]
    return cards[0] if len(cards) == 1 else SeveralGpus(cards)


class SeveralGpus:
    def __init__(self, cards: list[CudaBackend]) -> None:
        self.device = "cuda:" + ",".join(card.device.removeprefix("cuda:") for card in cards)
        *self._firsts, self.walkers = itertools.accumulate(
            (card.walkers for card in cards), initial=0
        )
        self._cards = cards
        self._pool = ThreadPoolExecutor(len(cards), "cliquegpu")  # a card's calls wait for it

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        self._has_penalties = batch.bits.shape[2] > MISSES + batch.miss_planes
        self._on_each(lambda card, own: card.load(graph, _cut(batch, own)))

    def found_colony(self, rows: int, powers: NDArray[np.uint32]) -> Colony:
        colonies = {}
        self._on_each(lambda card, _: colonies.update({card: card.found_colony(rows, powers)}))
        return _Colonies(
            lambda act: self._on_each(lambda card, _: act(colonies[card])), colonies[self._cards[0]]
        )

    def upper_bound(self) -> int:
        return self._cards[0].upper_bound()

    def advance_dls(self, walkers: int, steps: int, goal: int, penalty_delay: int) -> None:
        self._advance(CudaBackend.advance_dls, walkers, steps, goal, penalty_delay)

    def advance_lbs(self, walkers: int, steps: int, goal: int, add_chance: int) -> None:
        self._advance(CudaBackend.advance_lbs, walkers, steps, goal, add_chance)

    def advance_tabu(self, walkers: int, steps: int, goal: int, settings: TabuSettings) -> None:
        self._advance(CudaBackend.advance_tabu, walkers, steps, goal, settings)

    def steer_by(self, grades: Grades) -> None:
        self._on_each(lambda card, _: card.steer_by(grades))

    def merge_penalties(self) -> None:
        if self._has_penalties:
            by_card = self._on_each(lambda card, _: card.sum_penalties())
            sums, totals = (np.stack(arrays) for arrays in zip(*by_card, strict=True))
            pooled = totals.max(axis=0)  # the planes in use
            pooled[0] = totals[:, 0].sum()  # the sizes of the best cliques
            self._on_each(lambda card, _: card.spread_penalties(sums.sum(axis=0), pooled))

    def forget_best(self) -> None:
        self._on_each(lambda card, _: card.forget_best())

    def leader(self, goal: int = INT64_MAX) -> Leader:
        def lead(card: CudaBackend, own: slice) -> Leader:
            leader = card.leader(goal)
            return leader._replace(walker=own.start + leader.walker)

        return min(self._on_each(lead), key=lambda one: (-min(one.weight, goal), one.step))

    def best_clique(self, walker: int) -> list[int]:
        place = sum(first <= walker for first in self._firsts) - 1
        return self._cards[place].best_clique(walker - self._firsts[place])

    def state(self) -> Batch:
        bits, counters, planes = zip(*self._on_each(lambda card, _: card.state()), strict=True)
        return Batch(np.concatenate(bits), np.concatenate(counters), planes[0])

    def overwrite(self, batch: Batch) -> None:
        self._on_each(lambda card, own: card.overwrite(_cut(batch, own)))

    def close(self) -> None:
        self._pool.shutdown()
        for card in self._cards:
            card.close()

    def _advance(self, advance: Callable[..., None], walkers: int, *arguments: object) -> None:
        def advance_own(card: CudaBackend, own: slice) -> None:
            if own.start < walkers:
                advance(card, min(own.stop, walkers) - own.start, *arguments)

        self._on_each(advance_own)

    def _on_each(self, act: Callable[[CudaBackend, slice], Answer]) -> list[Answer]:
        """All at once. `act` gets a card, and the run of walkers that it holds."""

        def act_on(card: CudaBackend, first: int) -> Answer:
            with blaming(card.device):
                return act(card, slice(first, first + card.walkers))

        calls = [
            self._pool.submit(act_on, *one) for one in zip(self._cards, self._firsts, strict=True)
        ]
        wait(calls)
        return [call.result() for call in calls]


class _Colonies:
    """A copy of the same pheromone on each card."""

    def __init__(
        self, on_each: Callable[[Callable[[Colony], object]], list[object]], first: Colony
    ) -> None:
        self._on_each, self._first = on_each, first

    def build_cliques(self, floor: int) -> int:
        adds: list[int] = []
        self._on_each(lambda colony: adds.append(colony.build_cliques(floor)))
        return sum(adds)

    def lay_trail(self, members: list[int], floor: int, amount: int, ceiling: int) -> None:
        self._on_each(lambda colony: colony.lay_trail(members, floor, amount, ceiling))

    def shift_trails(self, bits: int) -> None:
        self._on_each(lambda colony: colony.shift_trails(bits))

    def rate_vertices(self, floor: int, ceiling: int) -> None:
        self._on_each(lambda colony: colony.rate_vertices(floor, ceiling))

    def download(self) -> Trails:
        return self._first.download()

    def overwrite(self, trails: Trails) -> None:
        self._on_each(lambda colony: colony.overwrite(trails))


def _cut(batch: Batch, walkers: slice) -> Batch:
    return Batch(batch.bits[walkers], batch.counters[walkers], batch.miss_planes)
