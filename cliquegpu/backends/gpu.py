"""Walkers on NVIDIA GPUs. Several cards share one batch, and do exactly what one card would."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import vertices_in
from cliquegpu.backends.card import CardShare
from cliquegpu.backends.devices import blaming
from cliquegpu.backends.protocol import MIN_DEFAULT_WALKERS, Kernel, Leader, Workload
from cliquegpu.run.search import Details
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.machine import divide
from cliquegpu_kernels.cuda.batch import DeviceBatch, Finding
from cliquegpu_kernels.layout import Batch, Colony, PackedGraph

Answer = TypeVar("Answer")

_FEWEST_DEFAULT_STEPS = 10_000  # of a walker; with fewer, it might not even finish a clique


class _Copies(NamedTuple):
    """An uploaded array."""

    place: int
    """Its index in each card's `arrays`."""


class Report(NamedTuple):
    """The state of a batch after a round."""

    weight: int
    members: list[int]
    seconds: float
    """That the card took for the round."""


def share_out(indices: Sequence[int], walkers: int | None, workload: Workload) -> list[CardShare]:
    """Each card gets walkers in proportion to its multiprocessors. One with none is left out.

    Raises DeviceError or MemoryError unless all can do their work. They hold no memory yet.
    """
    cards = []
    for index in indices:
        with blaming(f"cuda:{index}"):
            cards.append(CardShare(index, workload))
    sizes = [card.multiprocessors for card in cards]
    if walkers is None:
        most = max(MIN_DEFAULT_WALKERS, (workload.steps or INT64_MAX) // _FEWEST_DEFAULT_STEPS)
        filling = (one.default_walkers() * sum(sizes) // one.multiprocessors for one in cards)
        walkers = min(most, *filling)
    first, used = 0, []
    for card, count in zip(cards, divide(walkers, sizes), strict=True):
        if count:
            card.walkers = slice(first, first + count)
            first += count
            used.append(card)
            with blaming(card.device):
                card.prepare()
    return used


def details_of(cards: Sequence[CardShare]) -> Details:
    return Details("cuda:" + ",".join(str(one.gpu.index) for one in cards), cards[-1].walkers.stop)


class GpuBackend:
    def __init__(self, indices: Sequence[int], walkers: int | None, workload: Workload) -> None:
        self._cards, self._workload = share_out(indices, walkers, workload), workload
        self.device, self.walkers = details_of(self._cards)[:2]

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        def load_own(card: CardShare) -> None:
            card.batch = DeviceBatch(card.gpu, graph, _cut(batch, card.walkers))

        self.on_each(load_own)

    def advance(self, kernel: Kernel, walkers: int, *arguments: object) -> int:
        def advance_own(card: CardShare) -> int:
            if (own := min(card.walkers.stop, walkers) - card.walkers.start) <= 0:
                return 0
            program = self._workload.program_of(kernel)
            card.round_began = card.round_began or card.gpu.mark()
            return kernel.cuda(card.batch, program, own, *_as_on(card, arguments)) or 0

        return sum(self.on_each(advance_own))

    def apply(self, kernel: Kernel, *arguments: object) -> None:
        def apply_own(card: CardShare) -> tuple[CardShare, Any]:
            card.batch.settle()
            return card, kernel.cuda(card.batch, *_as_on(card, arguments))

        arrays = dict(self.on_each(apply_own))
        if not (exchange := kernel.exchange):
            return
        if len(arrays) > 1:
            pooled = exchange.pool(
                self.on_each(lambda card: [*map(card.gpu.download, arrays[card])])
            )
            arrays = dict(self.on_each(lambda card: (card, [*map(card.gpu.upload, pooled)])))
        self.on_each(lambda card: exchange.finish(card.batch, *arrays[card]))

    def upload(self, array: NDArray[Any]) -> _Copies:
        self.on_each(lambda card: card.arrays.append(card.gpu.upload(array)))
        return _Copies(len(self._cards[0].arrays) - 1)

    def download(self, array: _Copies) -> NDArray[Any]:
        with blaming((card := self._cards[0]).device):
            return card.gpu.download(card.arrays[array.place])

    def overwrite(self, target: _Copies, array: NDArray[Any]) -> None:
        self.on_each(lambda card: card.gpu.overwrite(card.arrays[target.place], array))

    def forget_best(self) -> None:
        self.on_each(lambda card: card.batch.forget_best())

    def leader(self, goal: int = INT64_MAX) -> Leader:
        return self._leader_among(self.on_each(lambda card: card.batch.leader(goal)), goal)

    def best_clique(self, walker: int) -> list[int]:
        card = next(card for card in self._cards if walker < card.walkers.stop)
        return vertices_in(card.finding.members)

    def queue_report(self, goal: int) -> Callable[[], Report]:
        """End a round without waiting for it, so that the next can be queued behind it.

        Some walkers may then owe steps, so this need not be the clique that `leader` would name.
        """

        def queue(card: CardShare) -> tuple[CardShare, Callable[[], tuple[Finding, float]]]:
            began, card.round_began = card.round_began or card.gpu.mark(), None
            return card, card.batch.queue_leader(goal, began)

        def read() -> Report:
            findings, seconds = zip(*self.on_each(lambda card: queued[card]()), strict=True)
            leader = self._leader_among(findings, goal)
            return Report(leader.weight, self.best_clique(leader.walker), max(seconds))

        queued = dict(self.on_each(queue))
        return read

    def state(self) -> Batch:
        parts = self.on_each(lambda card: card.batch.download())
        if len(parts) == 1:
            return parts[0]
        bits, counters, planes = zip(*parts, strict=True)
        return Batch(np.concatenate(bits), np.concatenate(counters), planes[0])

    def set_state(self, batch: Batch) -> None:
        self.on_each(lambda card: card.batch.overwrite(_cut(batch, card.walkers)))

    def close(self) -> None:
        for card in self._cards:
            card.close()

    def on_each(self, act: Callable[[CardShare], Answer]) -> list[Answer]:
        def act_on(card: CardShare) -> Answer:
            with blaming(card.device):
                return act(card)

        answers = [card.gpu.submit(functools.partial(act_on, card)) for card in self._cards]
        wait(answers)  # an error is raised only when all cards are done
        return [answer.result() for answer in answers]

    def _leader_among(self, findings: Sequence[Finding], goal: int) -> Leader:
        leaders = []
        for card, finding in zip(self._cards, findings, strict=True):
            card.finding, (walker, *figures) = finding, finding.leader
            leaders.append(Leader(card.walkers.start + walker, *figures))
        return min(leaders, key=lambda one: (-min(one.weight, goal), one.step))


def _as_on(card: CardShare, arguments: Sequence[object]) -> list[object]:
    def own(argument: object) -> Any:
        if isinstance(argument, Colony):
            return Colony._make(map(own, argument))
        return card.arrays[argument.place] if isinstance(argument, _Copies) else argument

    return [*map(own, arguments)]


def _cut(batch: Batch, walkers: slice) -> Batch:
    return Batch(batch.bits[walkers], batch.counters[walkers], batch.miss_planes)
