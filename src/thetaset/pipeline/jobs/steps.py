"""What each rule computes on one graph. A step returns the result for the graph's record."""

from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from thetaset import api
from thetaset.bounds.table import Relaxation, find_relaxation
from thetaset.graph import Graph
from thetaset.methods.runner import run_method
from thetaset.methods.table import Method, find_method
from thetaset.pipeline.instances import path_name
from thetaset.pipeline.jobs.improvements import Improvements
from thetaset.pipeline.jobs.programs import COMMAND
from thetaset.pipeline.method_files import definitions_in
from thetaset.pipeline.variants import ANY_CODE, load_study
from thetaset.runtime.budget import Budget, clock
from thetaset.runtime.machine import blas_threads, with_peak_memory
from thetaset.runtime.options import option_parameters
from thetaset.sdp.settings import ROOT_SETTINGS, ThetaSettings
from thetaset.sdp.solution import ThetaSolution
from thetaset.store.checkpoints import FOLDER, CheckpointFile
from thetaset.store.documents import fingerprint
from thetaset.store.integrity import DamagedFileError
from thetaset.store.records import Failure, Record
from thetaset.store.solutions import as_result, solution_of, split_of
from thetaset.store.theta import load_theta, save_theta, stored_origin
from thetaset.store.theta_cache import find_theta, theta_path
from thetaset.weights import float_below

Result = dict[str, Any]

_EFFORT = ("iterations", "stop_reason", "seconds")
_LEAST_SHARE = 0.2
"""The share of its time limit that a method keeps, however long the root SDP took."""
_CHECKER_SLACK = 1e-6
"""The share by which the checker's own rounding may raise a bound."""
_WARM_UP_SECONDS = 0.05
_warm: set[str] = set()


class GraphTask:
    """One run of a job. `inputs` are its records in the job's input files, that of its graph first."""

    def __init__(
        self, job: Namespace, stored_graph: Graph, inputs: Sequence[Record], settings: Result
    ) -> None:
        self.job, self.stored_graph, self.inputs = job, stored_graph, inputs
        variant, built = job.settings | {"settings": settings}, inputs[0]
        self.settings, self.threads = settings, variant["threads"]
        self.seed_and_threads: Any = {"seed": settings.get("seed"), "threads": self.threads}
        self.time_limit: float | None = variant["time_limit"]
        self.instance, self.complement = built.task["instance"], built.result["complement"]
        self.starts_afresh = job.forced and job.attempt == 1
        asked = {"kind": job.step, "instance": self.instance, **variant, "version": job.code}
        self.description = asked | {"inputs": fingerprint([each.result for each in inputs])}

    @cached_property
    def graph(self) -> Graph:
        """The graph of the stable set problem."""
        return self.stored_graph.complement() if self.complement else self.stored_graph

    @property
    def inherited_failure(self) -> Failure | None:
        """The failure of an input that this step cannot do without."""
        for record in self.inputs:
            if record.failure and (kind := record.task["kind"]) in ("theta", "split", "certify"):
                return Failure("error", f"{kind} failed: {record.failure.message}")
        return None


def _theta(task: GraphTask) -> Result:
    path, solution = _sdp(task, task.description, task.job.forced)
    peak_mb, source_hash = stored_origin(path)
    result = _fields(solution, "lower", "upper", "solver", *_EFFORT)
    result |= {"solution": str(path), "source_hash": source_hash}
    return result if task.job.code == ANY_CODE else result | {"peak_mb": peak_mb}


def _sdp(task: GraphTask, asked: Mapping[str, Any], afresh: bool) -> tuple[Path, ThetaSolution]:
    """Solve an SDP, unless it is in the cache. A timed solver's entry belongs to its code and threads."""
    from thetaset.sdp.solve import solve_theta

    graph, settings, limit = task.graph, ThetaSettings(**asked["settings"]), asked["time_limit"]
    timing = "" if asked["version"] == ANY_CODE else f"{asked['version']} {asked['threads']}"
    if found := not afresh and find_theta(graph, settings, limit, timing):
        print(f"Found in {found[0]}")
        return found
    with blas_threads(task.threads):
        _warm_up(settings.solver, partial(solve_theta, settings=settings))
        solution, peak_mb = with_peak_memory(lambda: solve_theta(graph, settings, budget=Budget(limit)))
    path = theta_path(solution, settings, limit, timing)
    save_theta(path, solution, settings, peak_mb)
    print(f"Solved, and stored in {path}")
    return path, solution


def _root(task: GraphTask, record: Record) -> ThetaSolution:
    """The SDP that a record of `run_theta` names. One that has been damaged since is solved again here."""
    try:
        return load_theta(Path(record.result["solution"]), task.graph)
    except DamagedFileError as error:
        print(error)
        return _sdp(task, record.task, afresh=False)[1]


def _method(task: GraphTask) -> Result:
    if "command" in task.settings:
        return _command(task)
    root = _root(task, task.inputs[1]) if len(task.inputs) > 1 else None
    return _solve(task, task.stored_graph, task.settings.get("start_bound", 0), root)


def _command(task: GraphTask) -> Result:
    """Run another program. If the config calls it exact, its ending by itself claims an optimum."""
    improvements, given = Improvements(), {"complement": task.complement, **task.seed_and_threads}
    options = {"entry": task.settings, "improvements": improvements}
    solution = run_method(task.stored_graph, COMMAND, options, budget=Budget(task.time_limit), **given)
    if task.settings["exact"] and solution.stop_reason == "finished":
        solution = replace(solution, claimed_bound=solution.weight)
    return as_result(solution) | {"progress": improvements.ending_in(solution)}


def _solve(task: GraphTask, graph: Graph, start_bound: float, root: ThetaSolution | None = None) -> Result:
    """Run the task's method. The cached SDP and a resumed search's earlier runs count against its limit."""
    name, file, options = task.settings["method"], task.settings.get("file"), task.settings["options"]
    method = definitions_in(file)[Method, name] if file else find_method(name)
    _warm_up(name, partial(run_method, method=method, options=options))
    if start_bound and "start_bound" in option_parameters(method.load()):
        options = {**options, "start_bound": start_bound}
    # The time limit is left out of the name, so that a run with a longer one goes on from here.
    complement, job = task.complement and graph is task.stored_graph, task.job
    search = [graph.digest, complement, start_bound, task.settings, task.threads, job.code, job.part]
    path = FOLDER / f"{path_name(task.instance, task.instance)}-{fingerprint(search)[:20]}.h5"
    if task.starts_afresh:
        path.unlink(missing_ok=True)
    state = CheckpointFile(path, job.checkpoint_seconds, limit := task.time_limit)
    root_seconds = root.seconds if root else 0
    if limit is not None:
        limit = max(limit - root_seconds, _LEAST_SHARE * limit) - state.earlier_seconds
    improvements = Improvements(state.earlier_seconds + root_seconds, method.built_in)
    given: Any = {"root": root or ROOT_SETTINGS, "checkpoint": state, "progress": improvements}
    given |= {"complement": complement, **task.seed_and_threads}
    solution = run_method(graph, method, options, budget=Budget(limit), **given)
    if solution.stop_reason == "finished":
        path.unlink(missing_ok=True)
    if earlier := state.earlier_seconds:
        details = {**solution.details, "resumed_after_seconds": earlier}
        solution = replace(solution, seconds=solution.seconds + earlier, details=details)
    return as_result(solution) | {"progress": improvements.ending_in(solution)}


def _bound(task: GraphTask) -> Result:
    """Compute a bound. Its proof is at hand only now, so with `certify` the certificate is written too."""
    from thetaset.bounds.runner import run_relaxation

    name, file, options = task.settings["relaxation"], task.settings.get("file"), task.settings["options"]
    relaxation = definitions_in(file)[Relaxation, name] if file else find_relaxation(name)
    _warm_up(name, lambda small, budget: run_relaxation(small, relaxation, options, budget=budget))
    graph, improvements = task.graph, Improvements()
    bound = run_relaxation(
        graph, relaxation, options, budget=Budget(task.time_limit), **task.seed_and_threads
    )
    for seconds, upper in (*bound.history, (bound.seconds, bound.upper)):
        improvements.add(seconds, upper=upper)
    result = _fields(bound, "upper", "alpha_upper", "certified", "reason", *_EFFORT)
    result["progress"] = improvements.points()
    if graph.is_stable(bound.vertices):  # which stands for α where no method has run
        weight = graph.exact_weight_of(bound.vertices)
        result["weight"] = int(weight) if weight == int(weight) else float_below(weight)
    if bound.certified and "certify" in task.settings:
        path = Path("results/certificates/bounds", f"{path_name(task.instance, task.description)}.json")
        api.write_certificate(graph, bound, path)
        result |= {"certificate": str(path), "bytes": path.stat().st_size}
    return result


def _verify_bound(task: GraphTask) -> Result:
    bound, start = task.inputs[1].result, clock.now()
    if "certificate" not in bound:
        return {}
    verdict = api.verify(task.graph, bound["certificate"])
    result = {key: bound[key] for key in ("certificate", "bytes")} | {"verify_seconds": clock.now() - start}
    result["proves_bound"] = verdict.valid and verdict.upper_bound <= bound["upper"] * (1 + _CHECKER_SLACK)
    return result | _fields(verdict, "valid", "upper_bound", "reason")


def _study(task: GraphTask) -> Result:
    study = partial(
        load_study(task.settings["study"]), seed=task.settings["seed"], **task.settings["options"]
    )
    with blas_threads(task.threads):
        _warm_up(task.settings["study"], study)
        start, budget = clock.now(), Budget(task.time_limit)
        rows = study(task.graph, budget=budget)
    return {"rows": rows, "stop_reason": budget.stop_reason, "seconds": clock.now() - start}


def _split(task: GraphTask) -> Result:
    from thetaset.methods.branching.split import Split, split_search

    graph, settings = _positive_part(task.graph), task.settings
    with blas_threads(task.threads):
        start, budget, split = clock.now(), Budget(task.time_limit), Split((), (), 0)
        if graph.n:
            split = split_search(graph, settings["split"], seed=settings["seed"], budget=budget)
    return asdict(split) | {"seconds": clock.now() - start}


def _part(task: GraphTask) -> Result:
    graph, split, index = _positive_part(task.graph), split_of(task.inputs[1]), task.job.part
    if index >= len(split.subproblems):  # another graph of the set has more parts than this one
        return {}
    return _solve(task, split.subproblems[index].graph(graph), split.start_bound(graph, index))


def _merge(task: GraphTask) -> Result:
    from thetaset.methods.branching.split import merge_results

    split = split_of(task.inputs[1])
    records = task.inputs[2 : 2 + len(split.subproblems)]
    parts = [None if record.failure else solution_of(record) for record in records]
    merging = Method(task.settings["method"], lambda problem: merge_results(problem.graph, split, parts))
    solution = run_method(task.graph, merging)
    seconds = task.inputs[1].result["seconds"] + sum(part.seconds for part in parts if part)
    stop_reason = "part_failed" if None in parts and solution.status != "optimal" else solution.stop_reason
    solution = replace(solution, seconds=seconds, stop_reason=stop_reason)
    return as_result(solution) | {"failed_parts": parts.count(None)}


def _certify(task: GraphTask) -> Result:
    run, folder = task.inputs[1].result, task.job.output[1]
    folder.mkdir(parents=True, exist_ok=True)
    claim = run.get("claimed_bound")
    if run.get("status") != "optimal" and (claim is None or claim > run["weight"]):
        return {}
    path, start = folder / f"{path_name(task.instance, task.description)}.json", clock.now()
    claimed = replace(solution_of(task.inputs[1]), status="optimal")
    limits = {"time_limit": task.time_limit, "threads": task.threads}
    api.write_certificate(task.stored_graph, claimed, path, complement=task.complement, **limits)
    return {"certificate": str(path), "bytes": path.stat().st_size, "write_seconds": clock.now() - start}


def _verify(task: GraphTask) -> Result:
    written, start = task.inputs[2].result, clock.now()
    if not written:
        return {}
    verdict = api.verify(task.stored_graph, written["certificate"], complement=task.complement)
    result = _fields(verdict, "valid", "optimal", "weight", "upper_bound", "reason")
    run = solution_of(task.inputs[1])
    if (verdict.exact_weight or 0) - run.exact_weight > run.exact_weight * Fraction(run.tolerance):
        result |= {"valid": False, "optimal": False, "reason": f"it has a set of weight {verdict.weight}"}
    return {**written, **result, "verify_seconds": clock.now() - start}


STEPS = {"theta": _theta, "method": _method, "study": _study, "certify": _certify, "verify": _verify}
STEPS |= {"split": _split, "part": _part, "merge": _merge, "bound": _bound, "verify-bound": _verify_bound}


def _warm_up(name: str, run: Callable[..., object]) -> None:
    """Run once on the 5-cycle, so that no graph's time holds the imports of a first call."""
    if name not in _warm:
        _warm.add(name)
        with suppress(Exception):  # whatever is wrong shows again in the run that counts
            run(Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)]), budget=Budget(_WARM_UP_SECONDS))


def _fields(outcome: object, *names: str) -> Result:
    return {name: getattr(outcome, name) for name in names}


def _positive_part(graph: Graph) -> Graph:
    """The graph that the runner hands to a method."""
    return graph.subgraph(np.flatnonzero(graph.weights > 0))
