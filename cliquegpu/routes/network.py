"""The stage for cliques of a sparse graph, each of which is a root and some of its neighbours."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.presolve.roots import Roots
from cliquegpu.routes import classify
from cliquegpu.routes.nested import Reduced
from cliquegpu.routes.turns import Technique, Turns
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Details, Round, Start
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import Array


class Network(Turns):
    stage = classify.Kind.NETWORK.value

    def __init__(
        self, job: Job, techniques: Sequence[Technique[Any]], start: Start, details: Details
    ) -> None:
        """`start` gets the core, as a matrix."""
        super().__init__(job, techniques, details)
        self.start_core = start
        self.roots = Roots(job.problem.lists, job.problem.vertex_weights)
        self.best, self._was_past_core = Clique.of([], 0, "greedy"), False
        if job.saved:
            self._restore(job.saved)
        self.follow_parts()

    @property
    def is_past_core(self) -> bool:
        return self._was_past_core or bool(self._core and self._core.is_proved)

    @functools.cached_property
    def open_roots(self) -> Array:
        """Those that the scan has left, from the innermost outward."""
        return self.roots.above(self.incumbent)

    @property
    def _core(self) -> "Core | None":
        core = self.parts.get("core")
        return core if isinstance(core, Core) else None

    def turn_effort(self, name: str) -> int:
        """Each runs until it has finished."""
        return INT64_MAX

    def follow_parts(self) -> None:
        bounds = self.roots.bounds[self.open_roots if self.roots.is_scanned else slice(None)]
        self.upper_bound = min(self.upper_bound, int(bounds.max(initial=self.incumbent)))
        if core := self._core:
            self.details = core.details

    def route(self) -> list[str]:
        route = super().route() + (self._core.route() if self._core else [])
        if self.scheduler.spent.get("roots"):
            route.append("roots")
        return route

    def snapshot(self) -> State | None:
        state, listing = self.snapshot_of_turns(), self.job.listing
        if self._core and not self._core.is_proved:
            if "core" not in state["parts"]:
                return None
            state["steps"] -= self._core.steps  # a resumed core counts its own again
        if not self.roots.is_scanned:
            return None
        network = schema.NETWORK(
            roots=self.roots.snapshot(self.best.weight),
            walkers=self.details.walkers,
            is_past_core=self.is_past_core,
            listed=listing.snapshot() if listing and listing.cliques else False,
        )
        return state | network | schema.FOUND.of(self.best)

    def _restore(self, state: State) -> None:
        while not self.roots.is_scanned:
            self.roots.scan()
        self.roots.restore(state["roots"])
        self.offer(clique_of(self.job.problem, state["members"], state["strategy"]))
        self.details = self.details._replace(walkers=state["walkers"])
        self._was_past_core = state["is_past_core"]
        if state["listed"] and self.job.listing:
            self.job.listing.restore(state["listed"])
        if "core" in self.saved_parts:
            core_steps = self.part("core").steps
            self.steps += core_steps


class Core(Reduced):
    """The algorithm on the innermost roots, as one matrix."""

    def __init__(self, network: Network, job: Job) -> None:
        if saved := job.saved:
            self._inner, vertices = saved["roots"], saved["vertices"]
        else:
            count, vertices = network.roots.covered_by(network.open_roots, classify.CORE_VERTICES)
            vertices = np.union1d(vertices, [*network.best.members, *job.initial]).astype(np.int64)
            self._inner = network.open_roots[:count]
        self._vertices, self._bounds = vertices, network.roots.bounds
        problem = job.problem.restricted_to(vertices, network.roots.later.submatrix(vertices))
        steps = job.limits.steps and max(job.limits.steps - network.steps, 1)
        self._search = network.start_core(
            job.on_part(problem, vertices)._replace(
                limits=dataclasses.replace(job.limits, steps=steps),
                listing=None,
                saved=saved and saved["part"],
            )
        )
        outer_bound = int(np.delete(self._bounds, self._inner).max(initial=0))
        super().__init__(Reduction(problem, vertices, outside_bound=outer_bound), self._search)

    @property
    def is_proved(self) -> bool:
        return self.incumbent >= self._search.upper_bound

    @property
    def is_finished(self) -> bool:
        return self.is_proved or super().is_finished

    def advance(self, round: Round) -> None:
        if not self.is_proved:
            super().advance(round)
        if self.is_proved:
            self.finish()  # a card beside the cores would walk on

    def follow_part(self) -> None:
        super().follow_part()
        inner = self._inner
        self._bounds[inner] = np.minimum(self._bounds[inner], self._search.upper_bound)

    def snapshot(self) -> State | None:
        part = None if self.is_proved else super().snapshot()
        return part and schema.CORE(vertices=self._vertices, roots=self._inner, part=part)
