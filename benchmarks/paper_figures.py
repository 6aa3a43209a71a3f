"""Mean clique sizes as the papers print them, with the standard deviation where there is one."""

# Fenet and Solnon, Table 1, over 25 runs: 30 ants, and then 7 ants after preprocessing.
ANT = {
    "C250.9": (44.0, 0.0),
    "C500.9": (55.5, 0.7),
    "C1000.9": (65.0, 1.0),
    "DSJC500.5": (12.9, 0.3),
    "MANN_a27": (125.5, 0.5),
    "brock200_4": (16.6, 0.5),
    "brock400_2": (24.7, 1.0),
    "gen200_p0.9_44": (43.8, 0.8),
    "gen400_p0.9_55": (51.7, 0.5),
    "hamming10-4": (38.3, 1.7),
    "keller5": (26.9, 0.3),
    "p_hat700-3": (62.0, 0.0),
}
ANT_PREPROCESSED = {
    "C500.9": (54.3, 1.1),
    "MANN_a27": (125.6, 0.3),
    "brock200_4": (16.4, 0.5),
    "gen200_p0.9_44": (44.0, 0.0),
    "keller5": (26.9, 0.3),
}
# Castillo and Flores, Table II: Vertex-AC.
ANT_ON_VERTICES = {"C500.9": (55.2, 0.8), "gen200_p0.9_44": (41.4, 1.9), "keller5": (26.7, 0.5)}

# Castillo and Flores, Tables I and II. The deviations show that they are over 6 and 3 runs.
CDLS = {
    "C500.9": (57, 0),
    "C1000.9": (67.5, 0.55),
    "C2000.9": (76, 0),
    "DSJC1000.5": (15, 0),
    "MANN_a27": (125.17, 0.41),
    "MANN_a45": (342, 0),
    "brock200_2": (12, 0),
    "brock400_2": (27.83, 2.04),
    "brock800_4": (22.17, 2.99),
    "gen400_p0.9_55": (55, 0),
    "hamming10-4": (40, 0),
    "keller6": (56.67, 0.52),
    "p_hat1500-1": (12, 0),
}
DYNAMIC_ANT = {
    "C500.9": (57, 0),
    "C1000.9": (67, 0),
    "C2000.9": (76, 0),
    "DSJC1000.5": (15, 0),
    "MANN_a27": (125, 0),
    "MANN_a45": (336, 0),
    "brock200_2": (11, 0),
    "brock400_2": (26, 2.65),
    "brock800_4": (22.33, 3.21),
    "gen400_p0.9_55": (55, 0),
    "hamming10-4": (40, 0),
    "keller6": (57.67, 1.15),
    "p_hat1500-1": (12, 0),
}
# The paper takes these from DLS-MC without printing them. Any other graph has 1.
PENALTY_DELAYS = {"brock200_2": 2, "brock400_2": 15, "brock800_4": 45, "MANN_a27": 3, "MANN_a45": 3}

# Huynh and Nguyen, Table 2, over 300 runs.
KLS = {
    "C250.9": 44,
    "C500.9": 56.627,
    "C1000.9": 66.55,
    "DSJC500.5": 13,
    "MANN_a27": 125.923,
    "brock200_2": 10.84,
    "brock400_4": 23.583,
    "brock800_4": 20.465,
    "gen200_p0.9_44": 43.063,
    "gen400_p0.9_55": 55,
    "hamming8-4": 15.352,
    "keller5": 26.747,
    "p_hat700-3": 62,
}

# The Integration of Variables paper, Tables 1 and 2, over 100 runs: mean and variance by rule.
LBS = {
    "c-fat500-5": ((64, 0), (64, 0), (64, 0)),
    "hamming8-2": ((107.19, 22.83), (100.6, 54.04), (115.12, 7.86)),
    "johnson8-4-4": ((14, 0), (13.56, 0.92), (14, 0)),
    "p_hat300-3": ((34.35, 0.56), (29.59, 1.22), (35.66, 0.42)),
    "p_hat1000-3": ((65.01, 0.72), (49.55, 2.48), (67.59, 0.32)),
    "MANN_a45": ((336.88, 0.38), (335.88, 1.68), (336.97, 0.44)),
    "keller5": ((26.64, 0.23), (22.88, 0.6), (26.8, 0.16)),
    "brock200_1": ((19.82, 0.2), (17.94, 0.37), (19.99, 0.12)),
    "brock800_4": ((20.07, 0.1), (17.47, 0.32), (20.19, 0.21)),
    "san200_0.9_1": ((59.12, 13.86), (54.3, 22.63), (65.36, 5.15)),
    "san400_0.7_3": ((17.93, 2.7), (15.62, 0.25), (18.92, 3.91)),
    "sanr400_0.7": ((20.38, 0.23), (18.08, 0.33), (20.55, 0.24)),
}
# Its Table 3, with weights from 1 to 10: the optimum, and the mean by rule.
LBS_RANDOM = {
    (50, 0.5): (51, 50.28, 48.62, 50.44),
    (50, 0.9): (157, 149.84, 147.31, 152.91),
    (100, 0.8): (126, 119.33, 110.15, 121.69),
    (200, 0.6): (95, 91.12, 81.74, 92.6),
    (500, 0.5): (103, 93.11, 81.13, 93.96),
    (1000, 0.4): (92, 86.1, 76.02, 86.63),
}
