"""Choose the winners of an auction in which each bid is for a bundle of items.

Bids conflict if they share an item, so the best choice is the heaviest independent set.
"""

import numpy as np

import cliquegpu

BIDS, ITEMS = 80, 30

random = np.random.default_rng(1)
bundles = [set(random.choice(ITEMS, random.integers(2, 7), replace=False)) for _ in range(BIDS)]
prices = [int(len(bundle) * random.uniform(80, 120)) for bundle in bundles]
conflicts = cliquegpu.Graph.from_sets(bundles)

best = cliquegpu.solve(conflicts, weights=prices, complement=True, algorithm="exact")
print(f"Bids {best.clique} win, and pay {best.weight}.")
print("The three best choices that leave no room for another bid:")
for bids in cliquegpu.maximal_cliques(conflicts, weights=prices, complement=True, top=3):
    print(f"{sum(prices[bid] for bid in bids)} from {bids}")
