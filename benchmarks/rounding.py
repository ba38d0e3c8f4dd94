"""CPU time of each rounding method beside that of the SDP that it rounds, on one thread.

    python benchmarks/rounding.py                        random perfect graphs with 500 vertices
    python benchmarks/rounding.py keller4 brock200_1     benchmark graphs, from the cache or a mirror
    python benchmarks/rounding.py --look-ahead -n 60 --seeds 20    where does the look-ahead undo a choice?
    python benchmarks/rounding.py --first-choice keller4     what does vfa-greedy get from each first vertex?

A cell is the weight found and, in brackets, the method's time over the SDP's. Exits with 1 if
vfa-lookahead takes longer than the SDP on a random perfect graph, or does not prove its optimum.

With --look-ahead, each graph is rounded in five random orders of its vertices, and the table counts
the graphs on which a choice was undone, or the optimum was missed with and without the look-ahead.
"""

import argparse
import sys
import time
from dataclasses import replace

import numpy as np

from thetaset.combinatorics.greedy import greedy_stable_set
from thetaset.instances import generate, load_instance
from thetaset.methods.problem import Problem
from thetaset.methods.rounding.parts import support
from thetaset.methods.rounding.vfa_greedy import vfa_greedy_set
from thetaset.methods.rounding.vfa_lookahead import _one_run
from thetaset.methods.runner import run_method
from thetaset.methods.table import find_method
from thetaset.optimality import proves_optimal
from thetaset.runtime.machine import blas_threads
from thetaset.sdp.settings import ROOT_SETTINGS
from thetaset.sdp.solve import solve_theta

METHODS = ("vfa-lookahead", "vfa-greedy", "benson-ye", "theta-greedy")
FAMILIES = ("chordal", "co-chordal", "generalized-split")
TIED_FAMILIES = (
    ("chordal", {"k": 3}),
    ("co-chordal", {"k": 3}),
    ("unit-interval", {}),
    ("generalized-split", {"p": 0.1}),
    ("unipolar", {"p": 0.15}),
    ("unipolar", {"p": 0.5}),
    ("co-unipolar", {"p": 0.5, "central": 6, "k": 6}),
    ("co-unipolar", {"p": 0.8, "central": 10, "k": 10}),
    ("line-matchings", {}),
)
ORDERS = 5


def timed(function, *arguments, **keywords):
    started = time.process_time()
    return function(*arguments, **keywords), time.process_time() - started


def compare(graph):
    """A row of the table, and whether vfa-lookahead was optimal in less time than the SDP."""
    root, sdp_seconds = timed(solve_theta, graph, ROOT_SETTINGS)
    runs = [timed(run_method, graph, find_method(name), root=root) for name in METHODS]
    cells = [f"{solution.weight:g} ({seconds / sdp_seconds:.4f})" for solution, seconds in runs]
    row = [graph.n, graph.m, f"{root.upper:.3f}", f"{sdp_seconds:.1f}", *cells]
    return row, runs[0][0].status == "optimal" and runs[0][1] < sdp_seconds


def look_ahead_events(graph, solver, rng):
    """Whether some order undid a choice, missed the optimum, and missed it without the look-ahead."""
    root = solve_theta(graph, replace(ROOT_SETTINGS, solver=solver))
    problem, events = Problem(graph, root=root), np.zeros(3, dtype=bool)
    for _ in range(ORDERS):
        order = rng.random(graph.n)
        outcome = _one_run(problem, order, lookahead=True)
        undone = outcome.details["undone"] > 0
        plain = _one_run(problem, order, lookahead=False) if undone else outcome
        weights = [graph.weight_of(each.vertices) for each in (outcome, plain)]
        events |= [undone, *(not proves_optimal(graph, weight, root.upper) for weight in weights)]
    return events


def tied_weights(graph, rng):
    """Weights that are a sum of cliques which all meet one maximal stable set.

    Every stable set that meets all of these cliques is then optimal, and no vertex has slack in the dual.
    """
    adjacent, weights = graph.adjacency(), np.zeros(graph.n)
    planted = graph.mask(greedy_stable_set(graph, rng.random(graph.n)))
    for vertex in rng.permutation(graph.n):
        if weights[vertex]:
            continue
        clique = [vertex]
        for other in np.lexsort((rng.random(graph.n), ~planted)):
            if adjacent[other, clique].all():
                clique.append(other)
        weights[clique] += 1
    return weights


def search_look_ahead(n, seeds, solver):
    """The seeds take turns: no weights, random weights of 1 or 2, and `tied_weights`."""
    print("| family | graphs | a choice undone | missed | missed without look-ahead |\n" + "|---" * 5 + "|")
    for family, parameters in TIED_FAMILIES:
        counts = np.zeros(3, dtype=int)
        for seed in range(seeds):
            graph, rng = generate(family, n=n, seed=seed, **parameters), np.random.default_rng(seed)
            graph = graph.with_weights((None, rng.integers(1, 3, n), tied_weights(graph, rng))[seed % 3])
            counts += look_ahead_events(graph, solver, rng)
        name = " ".join([family, *(f"{key}={value}" for key, value in parameters.items())])
        print("", name, seeds, *counts, "", sep=" | ", flush=True)


def first_choices(names):
    """One greedy run from each vertex with x > 0. All of these tie for the first choice."""
    print("| graph | one run | least | mean | most | mean of the quarter with the largest x |")
    print("|---" + "|--:" * 5 + "|")
    for name in names:
        root = solve_theta(load_instance(name), ROOT_SETTINGS)
        firsts = np.argsort(-root.x)[: support(root).sum()]
        sizes = np.array([len(vfa_greedy_set(root, start=[first])) for first in firsts])
        figures = sizes.min(), f"{sizes.mean():.1f}", sizes.max(), f"{sizes[: len(sizes) // 4].mean():.1f}"
        print("", name, len(vfa_greedy_set(root)), *figures, "", sep=" | ", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("graphs", nargs="*", help="catalogue names")
    parser.add_argument("-n", type=int, default=500, help="vertices of the random graphs")
    parser.add_argument("--seeds", type=int, default=2, help="graphs of each family; odd seeds are weighted")
    parser.add_argument("--look-ahead", action="store_true", help="search for graphs on which it matters")
    parser.add_argument("--first-choice", action="store_true", help="try each first vertex of the graphs")
    parser.add_argument("--solver", default="auto", help="the theta solver of that search")
    arguments = parser.parse_args()
    if arguments.look_ahead:
        with blas_threads(1):
            search_look_ahead(arguments.n, arguments.seeds, arguments.solver)
        return 0
    if arguments.first_choice:
        with blas_threads(1):
            first_choices(arguments.graphs)
        return 0
    graphs = {name: load_instance(name) for name in arguments.graphs} or {
        f"{family}, seed {seed}": generate(
            family, n=arguments.n, seed=seed, weights=(None, "integer")[seed % 2]
        )
        for family in FAMILIES
        for seed in range(arguments.seeds)
    }
    columns, passed = ["graph", "n", "m", "θ", "SDP s", *METHODS], True
    print("", *columns, "\n" + "|---" * len(columns) + "|", sep=" | ")
    with blas_threads(1):
        for p in (0.1, 0.5):  # loads the compiled kernels
            compare(generate("gnp", n=40, p=p))
        for name, graph in graphs.items():
            row, good = compare(graph)
            passed &= good
            print("", name, *row, "", sep=" | ", flush=True)
    return 0 if passed or arguments.graphs else 1


if __name__ == "__main__":
    sys.exit(main())
