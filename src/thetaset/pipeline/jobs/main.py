"""How one job is done. Each graph of its set ends in a stored result or a stored failure."""

import argparse
import importlib
import itertools
import json
import math
import os
import sys
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from thetaset.api.compiling import known_ready
from thetaset.api.warm_up import warm_up
from thetaset.errors import InputError
from thetaset.instances import reduce_simplicial
from thetaset.pipeline.experiment import Experiment
from thetaset.pipeline.instances import build_graph, keeps_complement_unbuilt, recipe_name
from thetaset.pipeline.jobs.archive import write_archive
from thetaset.pipeline.jobs.reuse import EarlierRuns, earlier_files
from thetaset.pipeline.jobs.steps import STEPS, GraphTask
from thetaset.pipeline.jobs.worker import Answer, Worker
from thetaset.pipeline.variants import kernel_parts
from thetaset.runtime.machine import limit_memory, slurm_memory
from thetaset.store.checkpoints import records_checkpoint
from thetaset.store.documents import fingerprint, write_document
from thetaset.store.graphs import load_graphs, save_graphs, stored_labels
from thetaset.store.provenance import source_hash
from thetaset.store.records import Failure, Record, load_records, save_records

_REPORTS = {"tables": "write_tables", "figures": "write_figures", "page": "write_page"}
_REPORTS |= {"check": "write_checks", "reference": "publish"}
_ALLOCATION_SHARE = 0.9
"""A run is stopped at this share of a cluster job's memory, before the cluster kills the whole job."""
_SAVE_SECONDS = 1
_TAIL_BYTES = 3000
_LONGEST_SOURCE = 200_000


def load_kernels(parts: Sequence[str]) -> None:
    """Load or compile kernels before any clock runs. A job that the server forks finds this done."""
    if missing := [part for part in parts if part not in known_ready]:
        warm_up(missing)
        known_ready.update(missing)  # or `thetaset.solve`, inside a user's method, might answer without them


def main(words: list[str]) -> int:
    """Run one rule's command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="python -m thetaset.pipeline")
    parser.add_argument("step", choices=["instances", *STEPS, "collect", "archive", *_REPORTS])
    parser.add_argument("inputs", nargs="*", type=Path)
    parser.add_argument("--output", nargs="+", type=Path, required=True)
    parser.add_argument("--log", type=Path)
    parser.add_argument("--code", help="the hash of the code that the step runs")
    parser.add_argument("--settings", type=json.loads, help="what decides the results")
    for number in ("--threads", "--attempt", "--memory-mb", "--part"):
        parser.add_argument(number, type=int, default=0)
    conditions = json.loads(os.environ.get("THETASET_CONDITIONS", "{}"))
    job = parser.parse_args(words, argparse.Namespace(**conditions))
    job.forced = str(job.output[0]).startswith(tuple(os.environ.get("THETASET_FORCED", "").split()))
    sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)  # type: ignore[union-attr]
    try:
        if job.step == "instances":
            _build_graphs(json.load(sys.stdin), job)
        elif job.step == "collect":
            _collect(json.load(sys.stdin), job.code, *job.output)
        elif job.step == "archive":
            write_archive(job.inputs[0], job.output[0])
        elif job.step in _REPORTS:
            write = getattr(importlib.import_module("thetaset.report.outputs"), _REPORTS[job.step])
            write(*job.inputs, *job.output)
        else:
            _run_on_each_graph(job)
    except (InputError, OSError) as error:
        print(f"thetaset: error: {error}", file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def _build_graphs(recipes: list[dict[str, Any]], job: argparse.Namespace) -> None:
    graphs, records = [], []
    for recipe in recipes:
        graph, complement = build_graph(recipe, job.mirror)
        if complement and (recipe.get("reduce") or not keeps_complement_unbuilt(graph.n, graph.m)):
            graph, complement = graph.complement(), False
        removed = 0.0
        if recipe.get("reduce"):
            reduction = reduce_simplicial(graph)
            graph, removed = reduction.graph, reduction.weight
        task = {"kind": "graph", "instance": recipe_name(recipe), "settings": recipe, "version": job.code}
        result = {"n": graph.n, "m": math.comb(graph.n, 2) - graph.m if complement else graph.m}
        facts = {"integral": graph.integral, "removed_weight": removed, "complement": complement}
        hashes = {"graph_sha256": graph.digest, "labels_sha256": fingerprint(stored_labels(graph))}
        graphs.append(graph)
        records.append(Record(task, {**result, **facts, **hashes}))
    save_graphs(job.output[0], graphs)
    save_records(job.output[1], records)


def _collect(config: dict[str, Any], version: str, results: Path) -> None:
    experiment = Experiment(config)
    stored = experiment.records(load_records)
    records = {key: record.as_json() | {"file": key.rpartition("#")[0]} for key, record in stored.items()}
    content = {"config": config, "version": version, "comparisons": experiment.comparisons}
    texts = {os.path.relpath(file): file.read_bytes() for file in experiment.own_files}
    sources = {name: text.decode(errors="replace") for name, text in texts.items() if _is_source(text)}
    write_document(results, "results", content | {"records": records, "sources": sources})


def _is_source(content: bytes) -> bool:
    """Whether a file that a command names is a script, and neither a compiled program nor its data."""
    return len(content) <= _LONGEST_SOURCE and b"\0" not in content


def _tasks(job: argparse.Namespace) -> Iterator[GraphTask]:
    """A job's runs: each graph with each seed. An input has a record for each graph, or for each run."""
    graphs, files = load_graphs(job.inputs[0]), list(map(load_records, job.inputs[1:]))
    settings = dict(job.settings["settings"])
    seeded = [settings | {"seed": seed} for seed in settings.pop("seeds", ())] or [settings]
    for position, (graph, each) in enumerate(itertools.product(graphs, seeded)):
        inputs = [
            records[position // len(seeded) if len(records) == len(graphs) else position] for records in files
        ]
        yield GraphTask(job, graph, inputs, each)


def _run_on_each_graph(job: argparse.Namespace) -> None:
    """Do the step on each graph, except where the very same run has been stored before."""
    tasks, wanted = list(_tasks(job)), job.settings["threads"]
    if job.threads < wanted and job.step != "merge":
        raise InputError(
            f"the config asks for {wanted} threads, and Snakemake gives {job.threads}; raise --cores"
        )
    checkpoint = records_checkpoint(job.output[0])
    if tasks[0].starts_afresh or job.step == "certify":  # Snakemake has emptied the folder of certificates
        checkpoint.unlink(missing_ok=True)
    earlier = EarlierRuns([checkpoint] if job.forced else earlier_files(job.output[0]))
    records = {k: record for k, task in enumerate(tasks) if (record := earlier.find(task.description))}
    if len(records) < len(tasks) and job.step not in ("verify", "verify-bound", "merge"):
        load_kernels(["certificates"] if job.step == "certify" else kernel_parts(job.settings["settings"]))
    memory, retry_has_more = _memory_limit(job)
    if job.memory_limit:  # a solver that knows its needs then refuses at once
        limit_memory(1e9 * job.memory_limit)
    worker = Worker(lambda position: STEPS[job.step](tasks[position]), tasks[0].time_limit, memory)
    saved, is_replicated = -math.inf, "seeds" in job.settings["settings"]
    with closing(worker):
        for position, task in enumerate(tasks):
            name = task.instance + (f", seed {task.settings['seed']}" if is_replicated else "")
            if position in records:
                print(f"{name}: unchanged since {records[position].written}")
                continue
            if records and time.monotonic() > saved + _SAVE_SECONDS:
                save_records(checkpoint, records.values())
                saved = time.monotonic()
            print(f"{name}:")
            log_start = job.log.stat().st_size
            answer = task.inherited_failure or worker.run(position)
            if isinstance(answer, Failure) and answer.kind == "memory" and retry_has_more:
                raise InputError(f"{task.instance}: {answer.message}")
            records[position] = _record(task, answer, job.log, log_start)
    save_records(job.output[0], (records[position] for position in range(len(tasks))))
    checkpoint.unlink(missing_ok=True)


def _memory_limit(job: argparse.Namespace) -> tuple[float | None, bool]:
    """The bytes at which a run is stopped, and whether another attempt would be given more."""
    if job.on_node:  # Snakemake's SLURM plugin drops this variable, which the solvers read
        os.environ["SLURM_MEM_PER_NODE"] = str(job.memory_mb)
    allocation = _ALLOCATION_SHARE * slurm_memory()
    limit = 1e9 * (job.memory_limit or 0)
    can_grow = job.on_node and not 0 < limit <= allocation
    is_last = job.attempt > int(os.environ.get("THETASET_RETRIES", "0"))
    return min(filter(None, (allocation, limit)), default=None), can_grow and not is_last


def _record(task: GraphTask, answer: Answer, log: Path, log_start: int) -> Record:
    if not isinstance(answer, Failure):  # an SDP from the cache may be the work of another source
        return Record(task.description, answer, source_hash=answer.pop("source_hash", source_hash()))
    print(f"Failed: {answer.message}")
    with log.open("rb") as stream:
        stream.seek(max(log_start, log.stat().st_size - _TAIL_BYTES))
        tail = stream.read().decode(errors="replace")
    return Record(task.description, failure=replace(answer, log=str(log), log_tail=tail))
