"""Time the relaxations against their targets, on one thread, beside SCS, and print a Markdown table.

SCS gets the same model: the moment matrix on the basis that thetaset ended with, or θ's own. It is asked for
the same relative accuracy, and may run `--patience` times as long as thetaset's limit. Its value is not
certified. CSDP would need a dense matrix with a row for each free moment or edge, which is too large here
but for θ of 1dc.1024; `make bench-theta` has that case.
"""

import argparse
import time
from dataclasses import dataclass, field

import numpy as np
import scs
from scipy import sparse
from threadpoolctl import threadpool_limits

import thetaset
from thetaset.sdp.cuts.basis import Basis


@dataclass(frozen=True)
class Case:
    """The target is a bound below `below`, or else convergence, within `seconds`."""

    graph: str | dict
    relaxation: str
    seconds: float
    below: float | None = None
    options: dict = field(default_factory=dict)
    shuffled: bool = False

    def build(self):
        """The graph."""
        graph = (
            thetaset.load_instance(self.graph)
            if isinstance(self.graph, str)
            else thetaset.generate(**self.graph)
        )
        numbers = np.random.default_rng(0).permutation(graph.n) if self.shuffled else np.arange(graph.n)
        return thetaset.Graph.from_edges(graph.n, numbers[graph.edges])


CASES = {
    "paley61": Case("paley61", "lasserre", 5, below=6),
    "gnp-100": Case({"family": "gnp", "n": 100, "p": 0.15, "seed": 0}, "lasserre", 5, below=24),
    "sanr200_0.9": Case("sanr200_0.9", "lasserre", 120, below=44.5),
    "near-regular-200": Case(
        {"family": "near-regular", "n": 200, "degree": 6, "seed": 0}, "lasserre", 120, below=74
    ),
    "1zc.1024": Case("1zc.1024", "schrijver", 10, options={"tol": 1e-5}, shuffled=True),
    "1dc.2048": Case("1dc.2048", "theta", 120, options={"tol": 1e-3}, shuffled=True),
    "1dc.1024": Case("1dc.1024", "theta", 10, options={"tol": 1e-5}),
}


def ours(case, graph):
    """The result, and when it met its target, or None. A solve may take three times as long."""
    limit = case.seconds * (1 if case.below else 3)
    result = thetaset.bound(graph, case.relaxation, options=case.options, time_limit=limit, threads=1)
    if case.below:
        return result, next((seconds for seconds, upper in result.history if upper < case.below), None)
    return result, result.seconds if result.stop_reason == "converged" else None


def by_scs(case, graph, basis, limit):
    """SCS's cell of the table. It packs the lower triangle by columns, with √2 off the diagonal."""
    pairs = np.array([members for members in basis if len(members) == 2], dtype=int).reshape(-1, 2)
    moments = Basis(graph, pairs, [])
    rows, columns = np.triu_indices(moments.order)
    unions, count = moments.unions[rows, columns], moments.unstable
    used = np.flatnonzero(unions < count)
    entries = -np.where(rows == columns, 1, np.sqrt(2))[used], (used, unions[used])
    signed = 0 if case.relaxation == "theta" else count
    parts = [
        sparse.eye(1, count),
        -sparse.eye(signed, count),
        sparse.coo_matrix(entries, (len(unions), count)),
    ]
    matrix, cost = sparse.vstack(parts, format="csc"), np.zeros(count)
    cost[1 : graph.n + 1] = -graph.weights
    model = {"A": matrix, "b": np.eye(1, matrix.shape[0])[0], "c": cost}
    eps, started = case.options.get("tol", 1e-3), time.perf_counter()
    cones = {"z": 1, "l": signed, "s": [moments.order]}
    info = scs.solve(model, cones, eps_abs=eps, eps_rel=eps, time_limit_secs=limit, verbose=False)["info"]
    seconds = time.perf_counter() - started
    return (
        f"{-info['pobj']:.3f} in {seconds:.0f} s"
        if info["status"] == "solved"
        else f"unfinished at {seconds:.0f} s"
    )


def main():
    """Run the cases, and print each row when it is complete."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"default: {' '.join(CASES)}")
    parser.add_argument("--patience", type=float, default=1, help="default: 1; 0 leaves SCS out")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no case for {', '.join(sorted(unknown))}")
    thetaset.bound(thetaset.load_instance("torus5"), "lasserre")  # the imports are outside the clock
    print("| Graph | Relaxation | Target | Met after | Bound | Order | SCS |\n|---|---|---|--:|--:|--:|---|")
    for name in arguments.cases or CASES:
        case = CASES[name]
        graph = case.build()
        result, met = ours(case, graph)
        with threadpool_limits(1):
            limit = arguments.patience * case.seconds
            peer = by_scs(case, graph, result.basis, limit) if limit else ""
        goal = f"below {case.below:g}" if case.below else f"to {case.options['tol']:g}"
        cells = (
            name,
            f"`{case.relaxation}`",
            f"{goal} in {case.seconds:g} s",
            "not met" if met is None else f"{met:.1f} s",
        )
        print(f"| {' | '.join(cells)} | {result.upper:.4f} | {len(result.basis):,} | {peer} |", flush=True)


if __name__ == "__main__":
    main()
