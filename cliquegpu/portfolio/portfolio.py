"""`auto`: reduce, try a short proof, and then let the strategies and the proof take turns."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.exact.proof import compile_proof
from cliquegpu.portfolio.prover import Prover
from cliquegpu.portfolio.record import Record
from cliquegpu.portfolio.runner import Runner
from cliquegpu.portfolio.scheduler import Roster
from cliquegpu.portfolio.strategies import Strategy, first_strategies, strategies_for_colouring
from cliquegpu.reductions.dense import compile_reduction
from cliquegpu.run.job import RUNNING, Job, Outcome, Report, State
from cliquegpu.system.interrupt import deferred_interrupt
from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.cpu.exact.colouring import colouring_bound

OPENING_WORK = 60_000  # of the proof, before any walker is made
_LARGEST_CLIQUE_TO_OPEN_WITH = 128  # beyond it, one node takes milliseconds
LARGEST_NODE = 4_000_000  # clique size times vertices; a larger one would overrun a time limit
_MOST_CPU_ONLY_WALKERS = 64
_MEMORY_SHARE = 1 / 12  # four batches, of which two are up to four times as large as the first


def run_portfolio(job: Job) -> Outcome:
    compile_reduction()
    with deferred_interrupt(job.stop) as interrupted, ExitStack() as cleanup:
        return Portfolio(job, interrupted, cleanup).run()


class Portfolio:
    def __init__(self, job: Job, interrupted: threading.Event, cleanup: ExitStack) -> None:
        self._job, self._interrupted, self._cleanup = job, interrupted, cleanup
        self._threads = job.threads or usable_cores()
        self._saved = job.saved or {}
        self._device, self._walkers = job.device, self._saved.get("walkers") or job.walkers
        self.record = Record(job)
        self.runners: list[Runner] = []
        self.prover: Prover | None = None
        self._rosters: list[Roster] = []
        self._has_used_classes = self._is_past_saving = False
        # A snapshot waits for the GPU's round, and holds the turnstile so that no other begins.
        self._turnstile, self._gpu_round = threading.Lock(), threading.Lock()

    def run(self) -> Outcome:
        record = self.record
        try:
            if names_gpu(self._device):  # a card that was asked for must work
                self._choose_device(Workload(record.graph.vertex_count))
            if record.weight < record.bound:
                self._search()
        except KeyboardInterrupt:  # during a compile
            self._interrupted.set()
        if self.prover and record.weight < record.bound:
            self.prover.tighten_bound()
        outcome = self._outcome(self._stop_reason() or "interrupted")
        self._report(outcome, is_last=True)
        return outcome

    def _outcome(self, stop_reason: str) -> Outcome:
        record = self.record
        members, weight = record.best()
        return Outcome(
            members=members,
            weight=weight,
            upper_bound=record.taken_weight + record.bound,
            device="cpu" if self._device == "auto" else self._device,
            walkers=self._walkers or default_walkers(self._threads),
            steps=record.steps,
            search_seconds=record.seconds,
            seconds_to_best=record.seconds_to_best,
            stop_reason=stop_reason,
            strategy=record.strategy,
        )

    def _search(self) -> None:
        job, record = self._job, self.record
        # Under --steps a run must repeat, so neither explorers nor devices may race.
        may_race = job.limits.steps is None
        self._open(self._threads if may_race else 1)
        if self._stop_reason():
            return

        strategies = first_strategies(record.graph, record.greedy_size)
        self._choose_device(strategies[0].algorithm.workload(record.graph.vertex_count))
        if "repair" in self._saved.get("runners", {}):
            strategies += self._late_strategies()
        runners = [self._start(strategy) for strategy in strategies]
        if self._device == "cpu" or not may_race:
            roster = self._new_roster(runners, self.prover)
            self._drive(lambda: self._advance(roster))
            return
        on_gpu = self._new_roster([one for one in runners if one.strategy.on_gpu], None)
        on_cpu = self._new_roster([one for one in runners if not one.strategy.on_gpu], self.prover)
        if on_cpu.runners or self.prover:
            self._drive_beside(on_gpu, lambda: self._advance(on_cpu))
        else:
            self._drive(on_gpu.advance)

    def _new_roster(self, runners: list[Runner], prover: Prover | None) -> Roster:
        self._rosters.append(roster := Roster(self.record, runners, prover))
        roster.restore(self._saved.get("rosters", []))
        return roster

    def _open(self, threads: int) -> None:
        """Start the proof, as far as its nodes are cheap enough."""
        record = self.record
        with record.clock_stopped():
            compile_proof()
        if record.greedy_size * record.graph.vertex_count > LARGEST_NODE:
            record.lower_bound_to(colouring_bound(record.graph))
            return
        finishes = not self._job.neighbours or self._job.neighbours.leads_the_proof
        self.prover = prover = Prover(record, threads, self._job.seed, finishes)
        self._cleanup.enter_context(closing(prover.proof))
        if self._saved.get("proof"):
            prover.proof.restore(self._saved["proof"])
        if record.greedy_size <= _LARGEST_CLIQUE_TO_OPEN_WITH:
            self._drive(lambda: prover.advance(0), lambda: prover.proof.work >= OPENING_WORK)

    def _advance(self, roster: Roster) -> None:
        if roster.is_between_epochs:
            roster.runners += map(self._start, self._late_strategies())
        roster.advance()

    def _late_strategies(self) -> list[Strategy]:
        """Those that need the proof's colouring, the first time that there is one."""
        classes = self.prover and self.prover.proof.classes
        if not classes or self._has_used_classes:
            return []
        self._has_used_classes = True
        return strategies_for_colouring(self.record.graph, classes)

    def _drive(
        self, advance: Callable[[], object], is_over: Callable[[], bool] = lambda: False
    ) -> None:
        while not (self._stop_reason() or is_over()):
            if self._job.neighbours:
                self.record.adopt(*self._job.neighbours.best)
            advance()
            if self._job.report:
                self._report(self._outcome(RUNNING))

    def _drive_beside(self, on_gpu: Roster, advance_cpu: Callable[[], None]) -> None:
        is_over = threading.Event()

        def drive_gpu() -> None:
            while not (self._stop_reason() or is_over.is_set()):
                with self._turnstile:
                    pass
                with self._gpu_round:
                    on_gpu.advance()

        with ThreadPoolExecutor(1, "cliquegpu") as pool:
            gpu = pool.submit(drive_gpu)
            try:
                self._drive(advance_cpu, gpu.done)
            finally:
                is_over.set()
            gpu.result()

    def _choose_device(self, workload: Workload) -> None:
        """Settle the device and the number of walkers, which all batches then share."""
        workload = workload._replace(steps=self._job.limits.steps, memory_share=_MEMORY_SHARE)
        with (
            self.record.clock_stopped(),
            open_backend(self._device, self._walkers, self._threads, workload) as backend,
        ):
            self._device, self._walkers = backend.device, backend.walkers

    def _start(self, strategy: Strategy) -> Runner:
        assert self._walkers
        graph, device, walkers = self.record.graph, self._device, self._walkers
        if not strategy.on_gpu:  # few, long walks suit these
            device, walkers = "cpu", min(-(-walkers // 8), _MOST_CPU_ONLY_WALKERS)
        workload = strategy.algorithm.workload(graph.vertex_count)
        with self.record.clock_stopped():
            opening = open_backend(device, walkers, self._threads, workload)
            backend = self._cleanup.enter_context(opening)
        seed = self._job.seed + (len(self.runners) << 64)
        schedule = strategy.algorithm.start(backend, graph, seed)
        runner = Runner(strategy, schedule, self.record)
        if state := self._saved.get("runners", {}).get(strategy.name):
            runner.restore(state)
        self.runners.append(runner)
        return runner

    def _stop_reason(self) -> str | None:
        target, record = self._job.limits.target, self.record
        if target and record.taken_weight + record.weight >= target:
            return "target"
        if record.weight == record.bound:
            return "optimal"
        return self._job.limits.met_by(record.steps, record.seconds, self._interrupted.is_set())

    def _report(self, so_far: Outcome, is_last: bool = False) -> None:
        if self._job.report:
            # The step limit is about to split a turn, after which walkers cannot be saved.
            is_last |= any(
                self.record.steps_left < one.schedule.backend.walkers for one in self.runners
            )
            is_split = any(one.schedule.has_split_turn for one in self.runners)
            snapshot = None if self._is_past_saving or is_split else self._snapshot
            self._is_past_saving |= is_last
            self._job.report(Report.of(so_far, snapshot, is_last))

    def _snapshot(self) -> State:
        """What a short sitting has not yet restored stays as it was saved."""
        saved = self._saved
        with self._turnstile, self._gpu_round:
            runners = {runner.strategy.name: runner.snapshot() for runner in self.runners}
            return {
                "walkers": self._walkers,
                "steps": self.record.steps,
                "record": self.record.snapshot(),
                "proof": self.prover.proof.snapshot() if self.prover else saved.get("proof"),
                "runners": saved.get("runners", {}) | runners,
                "rosters": [one.snapshot() for one in self._rosters] or saved.get("rosters", []),
            }
