"""One call of Snakemake: which stored outputs are out of date, and what its jobs are told.

Every job has the input OUTDATED, marked `ancient` unless the job's output must be made again. Each call
writes that file anew, so it is newer than every output. Nothing outside .snakemake/ is written before
jobs really run.
"""

import json
import os
import sys
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from thetaset.errors import InputError, InputWarning
from thetaset.pipeline import PACKAGE, compatibility, say
from thetaset.pipeline.experiment import Experiment
from thetaset.pipeline.jobs.reuse import keep_outputs
from thetaset.pipeline.jobs.server import compile_kernels, start_server
from thetaset.pipeline.variants import TARGETS, rule_name
from thetaset.store.documents import fingerprint, intact_document, write_document
from thetaset.store.graphs import save_known_sizes
from thetaset.store.records import records_with_intact_data

STATE = Path(".snakemake", "thetaset")
OUTDATED = STATE / "outdated"
_TOUCHED = Path("results", "cache", "touched.json")


@contextmanager
def refusing() -> Iterator[None]:
    """End Snakemake with one line for bad input, in place of its traceback."""
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = lambda message, *_: say(f"thetaset: warning: {message}")
            yield
    except (InputError, OSError) as error:
        say(f"thetaset: error: {' '.join(str(error).splitlines())}")
        raise SystemExit(2) from None


class Session:
    """Joins an experiment to `workflow` and `rules`, which are Snakemake's objects of those names."""

    def __init__(self, config: Mapping[str, Any], workflow: Any, rules: Any) -> None:
        self._workflow, self._rules = workflow, rules
        self.on_node, self.uses_conda = compatibility.process_flags(workflow)
        self._records, self._touched = cache(records_with_intact_data), intact_document(_TOUCHED, "touched")
        self._edited: dict[Path, str] = {}
        with refusing():
            self.experiment = Experiment(config)
            self._prepare_jobs()
        self.targets = [*TARGETS.values(), *map(rule_name, self.experiment.methods)]

    @cached_property
    def command_line(self) -> compatibility.CommandLine:
        """Snakemake's options. Only a function of a rule may ask for them."""
        given = compatibility.command_line(self._workflow, self._rules, self.targets)
        if not self.on_node:
            os.environ["THETASET_RETRIES"] = str(given.retries)
        return given

    def is_forced(self, rule: str, pattern: str, path: str) -> bool:
        """Whether a job is forced, perhaps as `wilson` for `run_wilson`. If so, the job is told."""
        forced = self.command_line.forced
        start = path if path in forced else ""
        if rule in forced or rule.removeprefix("run_") in forced:
            start = pattern.partition("{")[0]
        if start and not self.on_node and start not in os.environ["THETASET_FORCED"].split():
            os.environ["THETASET_FORCED"] += f" {start}"
        return bool(start)

    def is_outdated(self, path: Path, version: str, recipes: Sequence[object] = ()) -> bool:
        """Whether a job's records are damaged, deleted, to be retried, or from other code or graph files."""
        if self.on_node:
            return False
        with refusing():
            records = self._records(path)
        if not records:
            return path.exists() or str(path) in self.experiment.outputs
        if self.experiment.config["retry_failed"] and any(record.failure for record in records):
            return True
        stored = [records[0].task["version"], [record.task["settings"] for record in records if recipes]]
        wanted = [version, list(recipes)]
        if stored == wanted or not self.command_line.compares_params:
            return False
        self._edited[path] = fingerprint([stored, wanted])
        return self._touched.get(str(path)) != self._edited[path]

    def warn_of_failures(self) -> None:
        """Say if the experiment's results include failed runs that will not be tried again."""
        records = [record for path in self.experiment.outputs for record in self._records(Path(path))]
        count = sum(bool(record.failure) for record in records)
        if count and not self.experiment.config["retry_failed"]:
            say(f"thetaset: warning: {count} failed runs are stored; retry_failed=true runs them again")

    def start(self, cores: int) -> None:
        """Prepare for jobs that are really going to run. Local ones are forked from a server."""
        save_known_sizes()
        keep_outputs(map(Path, self.experiment.outputs))
        if not self.uses_conda:  # whose own numba must compile them
            compile_kernels(self.experiment.kernels, cores)
        if self.command_line.is_local:
            compatibility.lift_rate_limit(self._workflow)
            if not self.uses_conda and sys.platform == "linux":  # elsewhere, BLAS may not survive a fork
                start_server(self.experiment.kernels, self.experiment.config["threads"])

    def finish(self) -> None:
        """Note the outputs that `--touch` has declared up to date, although other code made them."""
        touched = {
            str(path): change
            for path, change in self._edited.items()
            if path.stat().st_mtime >= OUTDATED.stat().st_mtime
            and records_with_intact_data(path) == self._records(path)
        }
        if touched:
            write_document(_TOUCHED, "touched", self._touched | touched)

    def _prepare_jobs(self) -> None:
        """Set the environment of the jobs: where thetaset is, and what does not change their results."""
        link = STATE / fingerprint(str(PACKAGE))[:12] / "thetaset"  # without the libraries beside it
        link.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            link.symlink_to(PACKAGE)
        config = self.experiment.config
        limits = {key: config[key] for key in ("mirror", "memory_limit", "checkpoint_seconds")}
        os.environ["THETASET_CONDITIONS"] = json.dumps(limits | {"on_node": self.on_node})
        os.environ.update(THETASET_PYTHON=sys.executable, THETASET_PATH=str(link.parent))
        if not self.on_node:
            os.environ.update(THETASET_FORCED="", THETASET_RETRIES="0")
            OUTDATED.write_text(uuid.uuid4().hex)  # Snakemake also compares an input's checksum
