"""Keep as many sightings as possible, no two within 25 km, and draw them with Matplotlib."""

import numpy as np
from matplotlib.figure import Figure

import cliquegpu

TOWNS, SIGHTINGS, KILOMETRES = 25, 1500, 25

random = np.random.default_rng(1)
towns = random.uniform((45, 5), (52, 17), (TOWNS, 2))  # latitudes and longitudes
sightings = towns[random.integers(TOWNS, size=SIGHTINGS)] + random.normal(0, 0.2, (SIGHTINGS, 2))

too_close = cliquegpu.Graph.from_points(sightings, within=KILOMETRES, metric="haversine")
result = cliquegpu.solve(too_close, complement=True, gap=0.02)
print(f"Kept {result.size} of {SIGHTINGS} sightings; no choice has over {result.upper_bound}.")

figure = Figure(figsize=(8, 7))
axes = figure.subplots(subplot_kw={"xlabel": "longitude", "ylabel": "latitude"})
axes.scatter(*sightings[:, ::-1].T, s=4, color="silver", label="dropped")
axes.scatter(*sightings[result.clique, ::-1].T, s=14, color="crimson", label="kept")
axes.set_aspect(1 / np.cos(np.radians(sightings[:, 0].mean())))
axes.legend()
figure.savefig("thinned_map.png")
print("Drew thinned_map.png.")
