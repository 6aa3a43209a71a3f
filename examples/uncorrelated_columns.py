"""Keep as many columns of a table as possible, with no two strongly correlated. It needs pandas."""

import numpy as np
import pandas as pd

import cliquegpu

FACTORS, COLUMNS, ROWS = 8, 40, 500

random = np.random.default_rng(1)
factors = random.normal(size=(FACTORS, ROWS))
table = pd.DataFrame(
    {f"x{at}": factors[at % FACTORS] + random.normal(0, 0.5, ROWS) for at in range(COLUMNS)}
)

correlated = cliquegpu.Graph.from_matrix(table.corr(), at_least=0.5, absolute=True)
kept = cliquegpu.solve(correlated, complement=True, required=["x0"]).clique
print(f"Kept {len(kept)} of {COLUMNS} columns:", *kept)
