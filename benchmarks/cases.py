"""The one table of cases, by suite."""

from functools import partial

import cliquegpu
from benchmarks import fresh_install, gpu, kernels, libraries, paper_figures, peers
from benchmarks.fresh_install import whole_command
from benchmarks.gpu import OnGpu
from benchmarks.graphs import Named
from benchmarks.libraries import graph, in_igraph, in_networkx, timed
from benchmarks.measuring import OURS, Case
from benchmarks.sides import Command, Printed, Solve, on_local_cluster

ALONE = {OURS: Solve()}
ONE_THREAD = {OURS: Solve(threads=1)}
EXACT = {"exact": Solve(algorithm="exact", threads=1)}
MAIN_JOB = "run --device cpu --walkers 4096 GRAPH"
C2000 = "benchmark/C2000.9"


def short(name: str) -> str:
    if name.startswith("gnp"):
        return "G({}, {})".format(*name.split()[1:])
    return name.rpartition("/")[2]


def on(names: str | list, sides: dict, *, folder="benchmark/", weights=(), **case) -> list[Case]:
    """A case for each graph. A name with blanks is that of a generated one."""
    names = names.split() if isinstance(names, str) else names
    full = [name if " " in name or "/" in name else folder + name for name in names]
    return [Case(short(name), Named(name, *weights), sides, **case) for name in full]


def to_targets(targets: dict, sides: dict, limit: float, **case) -> list[Case]:
    return [
        one._replace(name=f"{one.name} to {target}")
        for name, target in targets.items()
        for one in on([name], sides, options={"target": target, "time_limit": limit}, **case)
    ]


def beside_printed(table: dict, label: str, runs: int = 10, **options) -> list[Case]:
    return [
        Case(
            f"{label}, {name}",
            f"benchmark/{name}",
            {OURS: Solve(), "printed": Printed(weight=mean)},
            {"time_limit": 600, **options} | paper_figures.options_for(options, name),
            "weight",
            runs,
            average="mean",
        )
        for name, mean in table.items()
    ]


DENSE_TARGETS = {"C1000.9": 68, "C2000.9": 78, "keller6": 59, "frb45-21-1": 45}
DENSE_TARGETS |= {"MANN_a45": 345, "brock800_4": 26}
EDGE_TARGETS = {"keller4": 6745, "san200_0.7_1": 45295, "p_hat1000-1": 5436, "sanr200_0.7": 16398}
EDGE_TARGETS |= {"C125.9": 66248, "brock200_1": 21230, "DSJC500.5": 9626, "gen200_p0.9_55": 150839}
EDGE_TARGETS |= {"p_hat300-3": 63390, "p_hat500-2": 63870, "p_hat1500-1": 6875}
RECORDS = {"MANN_a45": 34265, "MANN_a81": 111400, "frb50-23-1": 5494, "frb59-26-1": 6591}
RECORDS |= {"C2000.9": 10999, "keller6": 8062}
FAMILIES = """er750 er5k er10k reg3-10k reg20-10k reg100-10k reg5-100k reg20-100k reg3-1M wreg10-50k
kings100 kings500 disks20-50k wdisks50-20k labels-20k labels-200k routes-6k routes-40k sat1300
sat12k"""
HARD = """Grids_15 Grids_19 Grids_26 Promedas_60 c432 log-1 ref-25-35-02 ref-60-500-4 vc-exact_089
vc-exact_153 vc-exact_161 vc-exact_175 vc-exact_177 vc-exact_183 vc-exact_185 vc-exact_187
vc-exact_189 vc-exact_191 vc-exact_193"""
SET_PEERS = {"CHILS": peers.chils, "NuMVC": peers.numvc, "annealing": peers.anneal}
MODELS = {name: peers.modelled(name.lower()) for name in ("HiGHS", "CP-SAT", "KaMIS")}
ON_EDGES, ON_VERTICES = (None, "mod200"), ("mod200",)
EDGE_NETWORK = Named("power-law 100000", edge_weights="random")
BESIDE_NUMPY = {"importing NumPy": fresh_install.importing_numpy}
LIMIT = {"time_limit": 30}
MAIN_JOB_ON_GPU = {"GPU": OnGpu(walkers=4096)}
WITH_AND_WITHOUT_GPU = {"GPU": OnGpu(device="auto"), "CPU": Solve()}

SUITES: dict[str, list[Case]] = {
    "main": [
        *to_targets({C2000: 78}, {OURS: Solve(walkers=4096)}, 20, runs=15, goal=2),
        *to_targets({C2000: 79}, {OURS: Solve(walkers=4096)}, 20, runs=9),
        Case("A call on G(100, 0.5)", "gnp 100 0.5", ALONE, {"calls": 100}, goal=0.002),
    ],
    # In this order, the first main job is the first command of its installation.
    "start": [
        Case("`pip install .`", "edgeless", {OURS: fresh_install.installing}, runs=1, goal=90),
        *(
            Case(name, C2000, {OURS: whole_command(MAIN_JOB, True)}, runs=runs, goal=0.4)
            for name, runs in [("The first main job", 1), ("A later main job", 3)]
        ),
        Case("The main job's memory", C2000, {OURS: Command(MAIN_JOB)}, {}, "megabytes", 1, 400),
        *(
            Case(name, source, {OURS: whole_command(words)} | BESIDE_NUMPY, runs=15, goal=goal)
            for name, source, words, goal in [
                ("A proof of p_hat700-1", "benchmark/p_hat700-1", "run GRAPH", 3.5),
                ("A proof of G(60, 0.5)", "gnp 60 0.5", "run GRAPH", 3.5),
                ("`cliquegpu --version`", "edgeless", "--version", 1),
            ]
        ),
        Case(
            "Routes that compile or import numba",
            "edgeless",
            {OURS: fresh_install.routes_that_compile},
            figures="commands",
            runs=1,
            goal=0,
        ),
    ],
    "dense": to_targets(DENSE_TARGETS, ONE_THREAD | {"NuMVC": peers.numvc}, 15, runs=7, goal=0.2),
    "rates": on(
        "C1000.9 C2000.9 keller6 MANN_a45",
        {"dls": Solve(algorithm="dls", threads=1), "DLS in C": peers.dls},
        options={"time_limit": 0.6},
        figures="speed",
        runs=5,
        goal=7,
    ),
    "curves": [
        Case(
            short(name),
            name,
            ONE_THREAD | SET_PEERS,
            {"time_limit": limit},
            "weight",
            runs,
            average="mean",
        )
        for name, runs in ((C2000, 3), ("family/labels-20k", 1))
        for limit in (0.1, 0.3, 1, 3, 10)
    ],
    "proofs": on(
        """brock200_1 brock400_4 DSJC500.5 gen400_p0.9_55 frb30-15-1 MANN_a45 p_hat500-3 p_hat700-2
        p_hat1000-2 p_hat1500-1 san1000 sanr200_0.9""",
        EXACT | {"MoMC": peers.momc, "Glasgow": peers.glasgow},
        options={"time_limit": 60},
        runs=1,
        goal=1,
        stops_slower=True,
    ),
    "weighted-proofs": on(
        "brock200_1 DSJC500.5 p_hat300-3 p_hat1000-1 hamming8-4 sanr400_0.5",
        EXACT | {"Cliquer": peers.cliquer},
        weights=ON_VERTICES,
        options=LIMIT,
        runs=1,
        goal=1,
    ),
    # None of these graphs served to tune the search.
    "edge-proofs": on(
        [
            *["brock200_3", "hamming8-4", "johnson16-2-4", "p_hat300-2", "san200_0.9_1"],
            *[
                "san400_0.7_2",
                "san1000",
                "c-fat500-10",
                "gnp 150 0.8",
                "gnp 300 0.6",
                "gnp 1000 0.3",
            ],
        ],
        EXACT | {"MEWCat": peers.mewcat},
        weights=ON_EDGES,
        options={"time_limit": 60},
        runs=1,
        goal=0.5,
    ),
    "edge-targets": [
        *to_targets(EDGE_TARGETS, ALONE, 1, weights=ON_EDGES, runs=15, goal=0.1),
        *(
            Case("A network", EDGE_NETWORK, {OURS: Command(words)}, {}, figure, goal=goal)
            for words in ["run --device cpu -a exact --edge-weights file GRAPH"]
            for figure, goal in (("seconds", 5), ("megabytes", 500))
        ),
    ],
    "sets": on(
        FAMILIES, ONE_THREAD | SET_PEERS, folder="family/", figures="weight", runs=1, goal=1
    ),
    "applications": on(
        """vc-exact_075 vc-exact_091 vc-exact_131 Grids_11 DBN_11 mesh-stanford-bunny kidney-084
        ref-60-500-3 ref-60-230-3 evil-N240-p98-chv12x20""",
        ONE_THREAD | MODELS,
        folder="applications/",
        options={"time_limit": 10},
        runs=1,
        goal=1,
    ),
    "networks": on(
        [
            "wild/email-Enron",
            "wild/ca-CondMat",
            "wiki-squirrel",
            "gnp 20000 0.02",
            "power-law 1000000",
        ],
        ONE_THREAD | {"MC-BRB": peers.mc_brb},
        folder="applications/",
        options=LIMIT,
        goal=1,
    ),
    "library": [
        Case(
            "Maximal cliques of bio-grid-yeast, beside igraph",
            "applications/bio-grid-yeast",
            {
                OURS: timed(graph, lambda one: sum(map(len, cliquegpu.maximal_cliques(one)))),
                "peer": timed(in_igraph, lambda one: sum(map(len, one.maximal_cliques()))),
            },
            goal=1,
        ),
        Case(
            "Cliques of 4 in email-Enron, beside igraph",
            "wild/email-Enron",
            {
                OURS: timed(graph, lambda one: sum(1 for _ in cliquegpu.cliques(one, size=4))),
                "peer": timed(in_igraph, lambda one: len(one.cliques(4, 4))),
            },
            goal=0.5,
        ),
        Case(
            "30,000 G(30, 0.5), beside igraph",
            "edgeless",
            {
                OURS: timed(
                    libraries.small_matrices,
                    lambda many: sum(one.size for one in cliquegpu.solve_many(many, threads=1)),
                ),
                "peer": timed(
                    libraries.small_igraphs, lambda many: sum(one.clique_number() for one in many)
                ),
            },
            goal=1 / 3,
        ),
        Case(
            "A proof of G(150, 0.7), beside NetworkX",
            "gnp 150 0.7",
            {
                OURS: timed(
                    in_networkx, lambda one: cliquegpu.solve(one, device="cpu", threads=1).size
                ),
                "peer": timed(
                    in_networkx,
                    lambda one: libraries.module("networkx").max_weight_clique(one, None)[1],
                ),
            },
            runs=5,
            goal=0.01,
        ),
        Case(
            "A graph of a million points, beside SciPy's pairs",
            "edgeless",
            {
                OURS: timed(
                    libraries.points,
                    lambda one: cliquegpu.Graph.from_points(one[0], within=one[1]).edge_count,
                ),
                "peer": timed(libraries.points, libraries.close_pairs),
            },
            runs=5,
            goal=1.5,
        ),
    ],
    "scaling": [
        Case(name, source, {"two": two, "one": Solve(threads=1)}, options, "speed", goal=goal)
        for name, source, two, options, goal in [
            (
                "`tabu` on threads",
                C2000,
                Solve(threads=2),
                {"algorithm": "tabu", "time_limit": 2},
                1.8,
            ),
            (
                "`exact` on threads",
                "benchmark/p_hat500-3",
                Solve(threads=2),
                {"algorithm": "exact"},
                1.8,
            ),
            (
                "`tabu` on Dask workers",
                C2000,
                on_local_cluster,
                {"algorithm": "tabu", "time_limit": 4},
                1.6,
            ),
        ]
    ],
    "instructions": [
        Case(
            f"{strategy} on {size:,} vertices",
            "edgeless",
            {OURS: partial(libraries.count_instructions, strategy, size)},
            figures="instructions",
            runs=1,
            goal=goal,
        )
        for strategy, size, goal in [
            ("two-stage tabu", 2000, None),
            ("tabu", 2000, 280),
            ("tabu", 20_000, 3000),
            ("weighted tabu", 2000, 550),
            ("dls", 2000, None),
        ]
    ],
    "papers": [
        *beside_printed(paper_figures.ANT, "ant", algorithm="ant", params={"cycles": 3000}),
        *beside_printed(paper_figures.CDLS, "cdls", algorithm="cdls", walkers=8, steps=8_000_000),
        *beside_printed(
            paper_figures.DYNAMIC_ANT, "dynamic-ant", algorithm="dynamic-ant", steps=8_000_000
        ),
        *beside_printed(paper_figures.KLS, "kls", algorithm="kls", walkers=1, params={"starts": 1}),
        *(
            case
            for rule, table in paper_figures.LBS.items()
            for case in beside_printed(table, rule, 20, algorithm="lbs", params={"stop": rule})
        ),
    ],
    "maxclq": [
        Case(
            short(name),
            name,
            {OURS: Solve(algorithm="maxclq"), "printed": Printed(seconds=seconds, s=s, rate=rate)},
            figures="seconds s rate",
            runs=10,
            goal=1,
            average="mean",
        )
        for name, (seconds, s, rate) in paper_figures.MAXCLQ.items()
    ],
    # The manual prints none of the suites below.
    "parts": [
        Case(
            short(name),
            name,
            {"auto": Solve(time_limit=10)}
            | {one: Solve(algorithm=one, time_limit=2.5) for one in ("dls", "tabu", "anneal")},
            figures="weight",
            runs=1,
            goal=1,
        )
        for name in ["gnp 1500 0.9", "gnp 5000 0.6", "family/er10k", "family/routes-6k"]
    ],
    "kernels": [
        Case(
            f"{kernel.module}.{kernel.function}",
            "edgeless",
            {code: kernels.side(kernel, code) for code in ("shipped", "numba")},
            runs=1,
            goal=1.03,
        )
        for kernel in kernels.ALL
    ],
    "hard": on(HARD, ALONE, folder="hard/", figures="weight bound seconds", runs=1),
    "records": to_targets(RECORDS, ALONE, 10, weights=ON_VERTICES, runs=1, goal=10),
    # The goals are for an H100 beside 16 cores. With its one budget, it ends within three minutes.
    "gpu": [
        Case("The main job", C2000, MAIN_JOB_ON_GPU, {"time_limit": 3}, "speed", 1, goal=1500),
        Case(
            "4,096 walkers beside the default",
            C2000,
            MAIN_JOB_ON_GPU | {"default": OnGpu()},
            {"time_limit": 2},
            "speed",
            runs=1,
            goal=0.9,
        ),
        Case(
            "The main job after its first second",
            C2000,
            {"GPU": gpu.WithLoad(walkers=4096)},
            {"time_limit": 3},
            "load",
            runs=1,
            goal=90,
        ),
        *(
            Case(name, graph, WITH_AND_WITHOUT_GPU, {"time_limit": 1}, "weight", 1, goal=0.998)
            for name, graph in {
                "`auto` on a dense graph": "gnp 2000 0.9",
                "`auto` with vertex weights": "gnp 1000 0.9 200",
                "`auto` with edge weights": Named("gnp 500 0.9", *ON_EDGES),
                "`auto` on lists": "sparse 100000 10",
                "`auto` on dense components": "2 x gnp 1000 0.9",
            }.items()
        ),
        *(
            Case(name, graph, WITH_AND_WITHOUT_GPU, {"time_limit": 2}, runs=3, goal=1.15)
            for name, graph in {
                "`auto` on a dense proof": "gnp 220 0.8",
                "`auto` on a network": "gnp 6000 0.03",
            }.items()
        ),
        Case(
            "`anneal` on a million vertices",
            "sparse 1000000 6",
            {"auto": OnGpu(device="auto"), "GPU": OnGpu(), "CPU": Solve()},
            {"algorithm": "anneal", "time_limit": 1.5},
            "speed",
            runs=1,
            judge=gpu.moves_only_for_twice_the_speed,
        ),
        Case(
            "C2000.9 to 80 within a minute",
            C2000,
            MAIN_JOB_ON_GPU,
            {"target": 80, "time_limit": 60},
            "reached",
            runs=5,
            goal=0.8,
            average="mean",
            budget=120,
        ),
    ],
    # A graph for every route, for --against.
    "quick": [
        *(
            Case(f"steps of {name}", "gnp 2000 0.9", ALONE, {"algorithm": name, **options}, runs=7)
            for name, options in {
                "dls": {"steps": 2e6, "threads": 1},
                "tabu": {"steps": 4e6, "walkers": 4096},
                "ant": {"steps": 2e5, "threads": 1},
                "auto": {"steps": 3e6, "threads": 1},
            }.items()
        ),
        *(
            Case(f"proof by {name}", source, ALONE, {"algorithm": name}, runs=7)
            for name, source in {
                "auto": "gnp 200 0.8",
                "exact": "gnp 200 0.8",
                "maxclq": "gnp 150 0.8",
            }.items()
        ),
        Case("weighted proof", "gnp 200 0.8 200", ALONE, runs=7),
        Case("proof with edge weights", Named("gnp 150 0.7", *ON_EDGES), ALONE, runs=7),
        Case("small call", "gnp 100 0.5", ALONE, {"calls": 50}, runs=9),
        Case("small command", "gnp 60 0.5", {OURS: Command("run GRAPH")}, runs=9),
        *(
            Case(f"reading {name}", "power-law 100000", {OURS: Command(f"info {word}")}, runs=5)
            for name, word in {"numbers": "EDGES", "names and values": "TABLE"}.items()
        ),
        Case("network", "power-law 100000", ALONE, runs=5),
        Case(
            "network by dls", "power-law 30000", ALONE, {"algorithm": "dls", "steps": 1e6}, runs=5
        ),
        Case("roots", "gnp 6000 0.03", ALONE, runs=5),
        Case("flow", "bipartite 50000", ALONE, runs=5),
        Case("pruning", "family/reg3-10k", ALONE, {"algorithm": "dls", "steps": 3e5}),
        *on(
            "mesh-fandisk vc-exact_087 vc-exact_091 kidney-084 registration-third-0.20",
            ALONE,
            folder="applications/",
            runs=5,
        ),
        *to_targets({"MANN_a45": 344, "frb40-19-1": 39}, ALONE, 5, runs=7),
        *(
            Case(name, name, ALONE, {"time_limit": 2}, "weight", 2, average="mean")
            for name in ("2 x benchmark/frb45-21-1", "2 x benchmark/C1000.9", "gnp 1000 0.9 200")
        ),
        *on(
            "er10k reg20-100k kings100 labels-200k routes-6k",
            ALONE,
            folder="family/",
            options={"time_limit": 3},
            figures="weight bound",
            runs=1,
        ),
    ],
}
