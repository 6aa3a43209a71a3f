"""The list of all maximum cliques."""

from dataclasses import dataclass, field

from cliquegpu.run.schema import State, pack_lists, unpack_lists


@dataclass
class Listing:
    cap: int
    cliques: set[tuple[int, ...]] = field(default_factory=set)
    """A set, since a search that changes its order meets them again."""
    is_complete: bool = False

    @property
    def is_full(self) -> bool:
        """Past the cap by one, so that a list of exactly that many is known to be whole."""
        return len(self.cliques) > self.cap

    def add(self, members: list[int]) -> bool:
        """Returns whether the list is now full."""
        self.cliques.add(tuple(members))
        return self.is_full

    def in_order(self) -> list[list[int]]:
        return sorted(map(list, self.cliques))[: self.cap]

    def snapshot(self) -> State:
        return pack_lists(sorted(self.cliques))

    def restore(self, state: State) -> None:
        self.cliques = {tuple(clique.tolist()) for clique in unpack_lists(state)}
