"""The other heuristics as their papers print them, on plain sets and with real pheromone."""

import itertools

import numpy as np

from oracles.dls import NaiveWalker


class NaiveGuidedWalker(NaiveWalker):
    appeal = None

    def spin(self, choices, chances):
        self.below(1)
        rank = self.random * sum(chances) >> 64
        return next(
            v for v, end in zip(choices, itertools.accumulate(chances), strict=True) if rank < end
        )

    def choose_candidate(self, candidates):
        return self.spin(candidates, self.appeal[candidates].tolist())


class NaiveAnt(NaiveGuidedWalker):
    def build(self, levels, powers):
        """`levels` is a square matrix for trails on edges, and one row for those on vertices."""
        self.clique = {self.below(len(self.non_neighbours))}
        while candidates := [v for v in self.missing_exactly(0) if v not in self.clique]:
            rows = list(self.clique) if len(levels) > 1 else [0]
            factors = levels[np.ix_(rows, candidates)].sum(axis=0).tolist()
            cut = max(factors).bit_length()
            chances = [int(powers[factor * len(powers) >> cut]) for factor in factors]
            self.clique.add(self.spin(candidates, chances))
        return sorted(self.clique)


def update_trails(trails, clique, best_size, parameters):
    trails *= parameters.rho
    trails[np.ix_(clique if len(trails) > 1 else [0], clique)] += 1 / (1 + best_size - len(clique))
    trails.clip(parameters.tau_min, parameters.tau_max, out=trails)


class NaiveLbsWalker(NaiveWalker):
    def place(self, vertex):
        self.clique = {vertex}
        self.end_step()

    def operate(self, add_probability):
        free = [v for v in self.missing_exactly(0) if v not in self.clique]
        adds = self.below(2**24) < round(add_probability * 2**24)
        choices = (free or sorted(self.clique)) if adds else (sorted(self.clique) or free)
        self.clique = self.clique ^ {choices[self.below(len(choices))]}
        self.end_step()


class NaiveKls(NaiveWalker):
    """Generators that yield after each add and each drop."""

    def free(self, clique, marked=()):
        misses = self.non_neighbours[list(clique)].any(axis=0)
        return [v for v in np.flatnonzero(~misses).tolist() if v not in clique and v not in marked]

    def any_best(self, choices, scores):
        ties = [v for v, score in zip(choices, scores, strict=True) if score == max(scores)]
        return ties[self.below(len(ties))]

    def add(self, free, enough, in_graph):
        among = range(len(self.non_neighbours)) if enough and in_graph else free
        degrees = [len(among) - 1 - self.non_neighbours[v, among].sum() for v in free]
        if enough and max(degrees) >= enough:
            degrees = [degree >= enough for degree in degrees]
        vertex = self.any_best(free, degrees)
        self.clique = self.clique | {vertex}
        self.end_step()
        return vertex

    def one_pass(self, enough, in_graph, pool, pool_size):
        """Returns the largest clique that it met."""
        first, best, marked = self.clique, self.clique, set()
        while droppable := sorted(first - marked):
            if free := self.free(self.clique, marked):
                marked.add(self.add(free, enough, in_graph))
                if len(self.clique) > len(best):
                    best = self.clique
                    pool.clear()
                elif (
                    len(self.clique) == len(best)
                    and self.clique not in pool
                    and len(pool) < pool_size
                ):
                    pool.append(self.clique)
            else:
                gains = [len(self.free(self.clique - {v}, marked | {v})) for v in droppable]
                marked.add(member := self.any_best(droppable, gains))
                self.clique = self.clique - {member}
                self.end_step()
            yield
        return best

    def one_start(self, enough=0, in_graph=False, iterations=1, pool_size=0):
        """Returns the size reached. Without `enough`, this is the original search."""
        self.clique = set()
        if not enough:
            self.clique = {self.below(len(self.non_neighbours))}
            self.end_step()
            yield
        while free := self.free(self.clique):
            self.add(free, enough, in_graph)
            yield
        pool, explored, failures = [], 0, 0
        while failures < iterations or explored < len(pool):
            if failures == iterations:
                self.clique, explored, failures = pool[explored], explored + 1, 0
            size = len(self.clique)
            self.clique = yield from self.one_pass(enough, in_graph, pool, pool_size)
            failures += 1
            if len(self.clique) > size:
                enough, explored, failures = enough and len(self.clique), 0, 0
        return len(self.clique)

    def search(self, parameters):
        for _ in range(parameters.starts):
            size = 0
            for _ in range(parameters.first_starts or 1):
                size = max(size, (yield from self.one_start()))
            if parameters.variant == "improved":
                in_graph = parameters.degree == "graph"
                yield from self.one_start(size, in_graph, parameters.iterations, parameters.pool)
