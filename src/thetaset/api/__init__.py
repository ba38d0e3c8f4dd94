"""The library's functions. Each checks a user's arguments, and runs the work under one time limit."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from thetaset.api.compiling import is_ready, known_ready, wait_for_kernels
from thetaset.errors import InputError
from thetaset.formats.convert import as_graph
from thetaset.formats.vertex_set import vertices_of_labels
from thetaset.methods.problem import Outcome, Problem, Progress, ignore_progress, report_theta
from thetaset.methods.runner import Solution, run_method
from thetaset.methods.table import METHODS, Method, find_method
from thetaset.methods.target import checked_target
from thetaset.runtime.budget import Budget, clock, interruptible
from thetaset.runtime.machine import available_cores, blas_threads
from thetaset.sdp.settings import ROOT_SETTINGS, ThetaSettings

if TYPE_CHECKING:
    from thetaset.bounds.result import Bound
    from thetaset.certificates.verify import Verification
    from thetaset.certificates.write import Written
    from thetaset.covering import Cover
    from thetaset.graph import Graph
    from thetaset.methods.all_optima import Optima
    from thetaset.sdp.solution import ThetaSolution


def theta(
    graph: Any,
    *,
    weight: Any = "weight",
    complement: bool = False,
    tol: float | None = None,
    absolute: bool = False,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    warm_start: ThetaSolution | None = None,
    interior: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> ThetaSolution:
    """Bracket the Lovász theta function, an upper bound on the weight of every stable set.

    With s = √w, θ = max sᵀBs over the B ⪰ 0 that have trace 1 and zeros on the edges.

    `graph` is a `Graph`; a networkx, igraph, rustworkx or Sage graph, whose vertex attribute `weight`
    holds the weights; a pandas edge list; or a sparse or dense adjacency matrix. With `complement`,
    θ is that of the complement, and bounds the weight of every clique.

    The solve stops at upper − lower ≤ `tol` · lower (≤ `tol` if `absolute`), after `time_limit`
    seconds, or at Ctrl-C. `upper` is certified in every case.
    `solver` is `auto`, `ipm`, `bpm`, `bpm-plain`, `lowrank` or `mosek`. `warm_start` is an earlier
    result for a graph with the same edges. `threads` defaults to all cores. `progress` is called with each
    better upper bound.

    The solution may lie in a corner of the optimal face. With `interior`, it mixes all optima, as the
    rounding methods need. `tol` is then 1e-7 by default, and otherwise 1e-5.

    >>> import networkx as nx
    >>> result = theta(nx.cycle_graph(5))
    >>> round(result.upper, 3), result.alpha_upper
    (2.236, 2)

    L. Lovász, On the Shannon capacity of a graph, IEEE Trans. Inf. Theory 25 (1979).
    """
    usual = ROOT_SETTINGS if interior else ThetaSettings()
    settings = replace(
        usual, solver=solver, tolerance=usual.tolerance if tol is None else tol, absolute=absolute
    )
    report = partial(report_theta, progress or ignore_progress)
    checked = as_graph(graph, weight=weight)
    with clock.paused():
        from thetaset.sdp.solve import solve_theta
        from thetaset.sdp.strategy import uses_kernels
    budget, threads = checked_budget(time_limit), checked_threads(threads)
    checked = checked.complement() if complement else checked
    with interruptible(budget), blas_threads(threads):
        if uses_kernels(checked, solver) and not wait_for_kernels("theta", budget, threads):
            warm_start = None  # the budget has ended, so the solve gives its starting bracket
        return solve_theta(checked, settings, budget=budget, warm_start=warm_start, report=report)


def solve(
    graph: Any,
    method: str | Method = "auto",
    *,
    weight: Any = "weight",
    complement: bool = False,
    initial: Iterable[Hashable] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    options: dict[str, Any] | None = None,
    target: float | Fraction | str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Solution:
    """Find a set of pairwise non-adjacent vertices of the largest total weight.

    `graph`, `weight` and `threads` are as for `theta`. `method` is a name from `thetaset methods`,
    or a `Method` of your own, and `options` are that method's options. After `time_limit` seconds,
    or at Ctrl-C, the best set and bound so far are returned. The set is checked against the graph,
    and `status` is `optimal` only when a valid bound proves it.

    With `complement`, the set is a clique of `graph`. `initial` has the labels of a set to start from.

    With a `target`, the run ends once a set weighs at least as much, or a bound shows that none does.
    The search is saved to the file `checkpoint` as it goes, and goes on from that file if it exists.

    >>> import networkx as nx
    >>> result = solve(nx.path_graph("abcde"))
    >>> sorted(result.set), result.weight, result.status
    (['a', 'c', 'e'], 3, 'optimal')
    >>> sorted(solve(nx.lollipop_graph(4, 3), complement=True, initial=[0, 1]).set)
    [0, 1, 2, 3]
    """
    chosen = method if isinstance(method, Method) else find_method(method)
    checked = as_graph(graph, weight=weight)
    start = None if initial is None else vertices_of_labels(checked, initial)
    budget, threads = checked_budget(time_limit), checked_threads(threads)
    goal = None if target is None else checked_target(target)
    run = partial(
        run_method,
        checked,
        chosen,
        options,
        seed=checked_seed(seed),
        budget=budget,
        threads=threads,
        progress=progress or ignore_progress,
        complement=bool(complement),
        substitute=partial(_without_kernels, chosen, options),
        target=goal,
    )
    with interruptible(budget):
        if checkpoint is None:
            return run(initial=start)
        with clock.paused():
            from thetaset.api.resuming import run_with_checkpoint
        return run_with_checkpoint(run, checkpoint, start)


def _without_kernels(
    method: Method, options: dict[str, Any] | None, problem: Problem, clique: bool
) -> Outcome | None:
    """The answer of plain Python, or None if the method can run, perhaps after a wait for its kernels."""
    from thetaset.methods.auto.portfolio import prefers_plain_python, solve_small
    from thetaset.methods.stopgap import stopgap

    part = method.name if METHODS.get(method.name) is method else "theta"
    if part in known_ready or (part == "theta" and not method.uses_root):
        return None
    is_plain = part == "auto" and not options and (prefers_plain_python() or not is_ready(part))
    if is_plain and (outcome := solve_small(problem, clique)):
        return outcome
    return None if wait_for_kernels(part, problem.budget, problem.threads) else stopgap(problem, clique)


def all_optima(
    graph: Any,
    *,
    weight: Any = "weight",
    complement: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Optima:
    """List every maximum stable set, or with `complement` every maximum clique, one at a time.

    The result is an iterator of frozensets of labels, each found only when it is asked for. If the
    time limit or Ctrl-C ends the list early, the iterator's `stop_reason` says so.

    >>> import networkx as nx
    >>> sorted(map(sorted, all_optima(nx.path_graph("abcd"))))
    [['a', 'c'], ['a', 'd'], ['b', 'd']]
    """
    checked = as_graph(graph, weight=weight)
    return list_optima(checked, bool(complement), checked_budget(time_limit), threads, seed)


def list_optima(
    graph: Graph,
    complement: bool,
    budget: Budget,
    threads: int | None,
    seed: int,
    optimum: Solution | None = None,
) -> Optima:
    """`all_optima` within a budget. `optimum` is a solution that may save the first solve."""
    threads, seed = checked_threads(threads), checked_seed(seed)
    with interruptible(budget):
        compiled = wait_for_kernels("all-optima", budget, threads)
    with clock.paused():
        from thetaset.methods import all_optima as listing
    optima = listing.all_optima(
        graph, complement=complement, budget=budget, threads=threads, seed=seed, optimum=optimum
    )
    if not compiled:
        optima.stop_reason = budget.stop_reason
    return optima


def cover(
    graph: Any,
    *,
    weight: Any = "weight",
    complement: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Cover:
    """Cover the vertices by as few cliques as possible; with `complement`, colour them.

    A vertex of integer weight w is covered w times. On a perfect graph the cover is minimum.
    Elsewhere it is a valid cover, and `lower_bound` is at least ⌈θ⌉, given the time to compute θ.

    >>> import networkx as nx
    >>> result = cover(nx.cycle_graph(5))
    >>> result.size, result.lower_bound, result.status
    (3, 3, 'optimal')

    M. Grötschel, L. Lovász, A. Schrijver, Polynomial algorithms for perfect graphs (1984).
    """
    checked, budget = as_graph(graph, weight=weight), checked_budget(time_limit)
    threads, seed = checked_threads(threads), checked_seed(seed)
    with clock.paused():
        from thetaset import covering
    with interruptible(budget):
        compiled = wait_for_kernels("cover", budget, threads)
        return covering.cover(
            checked, complement=bool(complement), budget=budget, threads=threads, seed=seed, compiled=compiled
        )


def write_certificate(
    graph: Any,
    solution: Solution | Bound,
    path: str | os.PathLike[str],
    *,
    weight: Any = "weight",
    complement: bool = False,
    time_limit: float | None = None,
    size_limit: float | None = None,
    threads: int | None = None,
) -> bool:
    """Write a solution's set, and a proof that no set is heavier, for `verify`.

    Give `weight` and `complement` as they were given to `solve`. Returns whether the file proves the set
    optimal. Finding the proof of an optimum takes up to `time_limit` seconds, by default ten times the
    solve's time and a minute, and up to `size_limit` bytes, by default 2 GB. If a limit is reached or
    the disk fills up, the file holds the set and a weaker bound, and a warning says why.

    For a result of `bound`, the file holds that bound's dual solution, and nothing is searched for.

    >>> import networkx as nx, tempfile
    >>> graph = nx.petersen_graph()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = f"{folder}/proof.json"
    ...     write_certificate(graph, solve(graph), path), verify(graph, path).optimal
    (True, True)
    """
    checked, budget = as_graph(graph, weight=weight), checked_budget(time_limit)
    if not isinstance(solution, Solution):
        from thetaset.certificates.write_bound import write_bound_certificate

        if solution.graph != (checked.complement() if complement else checked):
            raise InputError(f"the bound is not for {'the complement of ' * complement}this graph, {checked}")
        with blas_threads(checked_threads(threads)):
            written = write_bound_certificate(solution, path, size_limit)
    else:
        limits: Any = {"budget": budget, "default_limit": time_limit is None, "size_limit": size_limit}
        written = certify(checked, solution, path, complement=bool(complement), threads=threads, **limits)
    if written.note:
        warnings.warn(written.note, RuntimeWarning, stacklevel=2)
    return written.optimal


def certify(
    graph: Graph,
    solution: Solution,
    path: str | os.PathLike[str],
    budget: Budget,
    default_limit: bool,
    threads: int | None,
    **options: Any,
) -> Written:
    """`write_certificate` within a budget. The default limit, if it applies, starts after any compiling."""
    with clock.paused():
        from thetaset.certificates import write
    threads = checked_threads(threads)
    with interruptible(budget):
        compiled = wait_for_kernels("certificates", budget, threads)
        if default_limit:
            budget = budget.limited(write.default_seconds(solution))
        return write.write_certificate(
            graph, solution, path, budget=budget, threads=threads, compiled=compiled, **options
        )


def verify(
    graph: Any, path: str | os.PathLike[str], *, weight: Any = "weight", complement: bool = False
) -> Verification:
    """Check a certificate against a graph, with none of the solvers' code. The result is true if it holds.

    The file may also be a plain list of labels from any solver. Then the result says whether that set
    is stable, or with `complement` a clique, and what it weighs.

    >>> import networkx as nx, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "set.txt")
    ...     _ = path.write_text("0 2")
    ...     checked = verify(nx.cycle_graph(5), path)
    >>> checked.valid, checked.weight, checked.optimal
    (True, 2, False)
    """
    from thetaset.certificates.verify import verify as check

    return check(as_graph(graph, weight=weight), path, complement=bool(complement))


def checked_budget(time_limit: float | None) -> Budget:
    """The budget for a user's time limit."""
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 <= float(time_limit) <= math.inf):
        raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit!r}")
    return Budget.for_user(time_limit)


def checked_seed(seed: int) -> int:
    """A user's seed, as a plain integer."""
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"the seed must be an integer from 0 to 2³² − 1, not {seed!r}")
    return int(seed)


def checked_threads(threads: int | None) -> int:
    """The threads to use for a user's request: no more than there are cores."""
    if threads is None:
        return available_cores()
    if not isinstance(threads, Integral) or int(threads) < 1:
        raise InputError(f"the number of threads must be an integer, 1 or more, not {threads!r}")
    return min(int(threads), available_cores())
