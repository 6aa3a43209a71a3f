"""Figures as the five papers print them. Those of the heuristics are mean clique sizes."""

# Fenet and Solnon, Table 1, with 30 ants.
ANT = {
    "C250.9": 44.0,
    "C500.9": 55.5,
    "C1000.9": 65.0,
    "DSJC500.5": 12.9,
    "MANN_a27": 125.5,
    "brock200_4": 16.6,
    "brock400_2": 24.7,
    "gen200_p0.9_44": 43.8,
    "gen400_p0.9_55": 51.7,
    "hamming10-4": 38.3,
    "keller5": 26.9,
    "p_hat700-3": 62.0,
}

# Castillo and Flores, Tables I and II.
CDLS = {
    "C500.9": 57,
    "C1000.9": 67.5,
    "C2000.9": 76,
    "DSJC1000.5": 15,
    "MANN_a27": 125.17,
    "MANN_a45": 342,
    "brock200_2": 12,
    "brock400_2": 27.83,
    "brock800_4": 22.17,
    "gen400_p0.9_55": 55,
    "hamming10-4": 40,
    "keller6": 56.67,
    "p_hat1500-1": 12,
}
DYNAMIC_ANT = {
    "C500.9": 57,
    "C1000.9": 67,
    "C2000.9": 76,
    "DSJC1000.5": 15,
    "MANN_a27": 125,
    "MANN_a45": 336,
    "brock200_2": 11,
    "brock400_2": 26,
    "brock800_4": 22.33,
    "gen400_p0.9_55": 55,
    "hamming10-4": 40,
    "keller6": 57.67,
    "p_hat1500-1": 12,
}
# The paper takes these from DLS-MC without printing them. Any other graph has 1.
PENALTY_DELAYS = {"brock200_2": 2, "brock400_2": 15, "brock800_4": 45, "MANN_a27": 3, "MANN_a45": 3}

# Huynh and Nguyen, Table 2.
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

# The Integration of Variables paper, Tables 1 and 2, by stopping rule.
LBS = {
    "lbs1": {
        "c-fat500-5": 64,
        "hamming8-2": 107.19,
        "johnson8-4-4": 14,
        "p_hat300-3": 34.35,
        "p_hat1000-3": 65.01,
        "MANN_a45": 336.88,
        "keller5": 26.64,
        "brock200_1": 19.82,
        "brock800_4": 20.07,
        "san200_0.9_1": 59.12,
        "san400_0.7_3": 17.93,
        "sanr400_0.7": 20.38,
    },
    "lbs2": {
        "c-fat500-5": 64,
        "hamming8-2": 100.6,
        "johnson8-4-4": 13.56,
        "p_hat300-3": 29.59,
        "p_hat1000-3": 49.55,
        "MANN_a45": 335.88,
        "keller5": 22.88,
        "brock200_1": 17.94,
        "brock800_4": 17.47,
        "san200_0.9_1": 54.3,
        "san400_0.7_3": 15.62,
        "sanr400_0.7": 18.08,
    },
    "lbs3": {
        "c-fat500-5": 64,
        "hamming8-2": 115.12,
        "johnson8-4-4": 14,
        "p_hat300-3": 35.66,
        "p_hat1000-3": 67.59,
        "MANN_a45": 336.97,
        "keller5": 26.8,
        "brock200_1": 19.99,
        "brock800_4": 20.19,
        "san200_0.9_1": 65.36,
        "san400_0.7_3": 18.92,
        "sanr400_0.7": 20.55,
    },
}

# Li and Quan, Table 2: the seconds on a Xeon of 2008, s and Rate.
MAXCLQ = {
    "gnp 150 0.8": (0.16, 2.85, 0.85),
    "gnp 150 0.9": (0.25, 4.15, 0.87),
    "gnp 150 0.95": (0.05, 2.68, 0.54),
    "gnp 200 0.7": (0.44, 2.35, 0.82),
    "gnp 200 0.8": (2.27, 3.19, 0.87),
    "gnp 200 0.95": (2.4, 6.1, 0.9),
    "gnp 300 0.6": (1.49, 2.18, 0.74),
    "gnp 500 0.5": (6.25, 2.17, 0.6),
}


def options_for(options: dict, graph: str) -> dict:
    has_penalties = options["algorithm"] in ("cdls", "dynamic-ant")
    return {"params": {"penalty_delay": PENALTY_DELAYS.get(graph, 1)}} if has_penalties else {}
