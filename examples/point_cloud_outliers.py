"""Align two point clouds, although 95% of the matches between their points are wrong.

A rigid motion keeps distances. So two true matches agree on the distance between their points, and
the true matches form a clique in the graph of such agreements.
"""

import numpy as np

import cliquegpu

MATCHES, TRUE_MATCHES, NOISE = 600, 30, 0.002

random = np.random.default_rng(1)
rotation, _ = np.linalg.qr(random.normal(size=(3, 3)))
rotation *= np.linalg.det(rotation)  # no reflection
source, target = random.random((2, MATCHES, 3))
true = random.choice(MATCHES, TRUE_MATCHES, replace=False)
target[true] = (source[true] - 0.5) @ rotation + 0.5
target += random.uniform(-NOISE, NOISE, target.shape)

before, after = (np.linalg.norm(cloud[:, None] - cloud, axis=2) for cloud in (source, target))
agree = cliquegpu.Graph.from_matrix(before - after, at_most=2 * np.sqrt(3) * NOISE, absolute=True)
inliers = cliquegpu.solve(agree).clique

# Kabsch's method gives the rotation.
centred = [cloud[inliers] - cloud[inliers].mean(axis=0) for cloud in (source, target)]
left, _, right = np.linalg.svd(centred[0].T @ centred[1])
print(f"Kept {len(inliers)} of {MATCHES} matches; {len(np.intersect1d(inliers, true))} are true.")
print(f"The rotation is off by {abs(left @ right - rotation).max():.4f}.")
