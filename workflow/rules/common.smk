"""The checked config, and the functions that look a job's wildcards up in it."""

import json
import os
from functools import cache
from pathlib import Path

from snakemake.logging import logger

from thetaset import InputError
from thetaset.pipeline import costs
from thetaset.pipeline.instances import source_files
from thetaset.pipeline.progress import summarize
from thetaset.pipeline.session import OUTDATED, Session, refusing
from thetaset.pipeline.sources import content_hash, module_hash, report_hash
from thetaset.pipeline.variants import TARGETS, rule_name
from thetaset.store.documents import fingerprint, intact_document
from thetaset.store.records import load_records

session = Session(config, workflow, rules)
experiment = session.experiment
NAME = experiment.config["name"]
THREADS = experiment.config["threads"]
FOLDER = experiment.folder
RESULTS = f"{FOLDER}/results.json"
SHOWN_CONFIG = {k: v for k, v in experiment.config.items() if k not in ("mirror", "retry_failed")}

OWN_ENVIRONMENT = Path("workflow/envs/thetaset.yaml")
ENVIRONMENT = str(OWN_ENVIRONMENT.resolve()) if OWN_ENVIRONMENT.exists() else "../envs/thetaset.yaml"
REQUESTS = "--threads {threads} --attempt {resources.attempt} --memory-mb {resources.mem_mb}"


# What a cluster's nodes are not told otherwise.
envvars:
    "THETASET_FORCED",
    "THETASET_RETRIES",


wildcard_constraints:
    graphs=r"[\w.-]+",
    method=r"[\w-]+",
    relaxation=r"[\w-]+",
    variant=r"[\w.-]+",
    part=r"\d+",


# The jobs of a group run one after another, since each needs the one slot that a cluster's profile gives.
resource_scopes:
    group_slots="local",


def python():
    """It runs the thetaset that this Snakemake has imported, with conda on the libraries of the job's environment."""
    return 'PYTHONPATH="$THETASET_PATH" python -P' if session.uses_conda else '"$THETASET_PYTHON" -P'


def command(arguments):
    return f'{python()} -S "$THETASET_PATH/thetaset/pipeline/__main__.py" {arguments}'


def on_each_graph(step_and_inputs):
    """The command of the rules that store one record for each graph of their set."""
    options = f"--settings {{params.settings:q}} --code {{params.code}} {REQUESTS}"
    return command(f"{step_and_inputs} {options} --output {{output}} --log {{log}} >> {{log}} 2>&1")


def refuse(message):
    with refusing():
        raise InputError(message)


def look_up(names, name):
    if name not in names:
        refuse(f"this experiment has no {name}; give the --configfile and --config that the path came from")
    return names[name]


def graphs_of(wildcards):
    return list(look_up(experiment.sets, wildcards.graphs).values())


def variant_of(wildcards):
    return look_up(experiment.variants, wildcards.variant) if "variant" in wildcards.keys() else None


def graph_files(wildcards):
    """The user's files behind a set."""
    files = {file for graph in graphs_of(wildcards) for file in source_files(graph.recipe)}
    # Snakemake would take <a> and {a} for variables. An edit of such a file still changes the params.
    return sorted(file for file in files if set(file).isdisjoint("<{"))


def settings(wildcards):
    variant = variant_of(wildcards)
    return json.dumps({key: getattr(variant, key) for key in ("settings", "time_limit", "threads")})


def settings_with(time_limit):
    return lambda wildcards: json.dumps(json.loads(settings(wildcards)) | {"time_limit": time_limit})


def code(wildcards):
    """A hash of the job's own code without its comments. Snakemake reruns a job whose params change."""
    return variant_of(wildcards).version


def proof_code(wildcards):
    return module_hash("thetaset.api")


def recipes(wildcards):
    return [graph.recipe for graph in graphs_of(wildcards)]


def rerun_if(outdated):
    """An input that reruns its job if `outdated`, and otherwise has no effect."""
    return str(OUTDATED) if outdated else ancient(str(OUTDATED))


def unless_current(rule, code=code, recipes=lambda wildcards: ()):
    """An input that holds a job's stored records against its code, whether or not Snakemake remembers it."""

    def outdated(wildcards):
        pattern = getattr(rules, rule).output.records
        path = pattern.format(**wildcards)
        is_forced = session.is_forced(rule, pattern, path)
        return rerun_if(is_forced or session.is_outdated(Path(path), code(wildcards), recipes(wildcards)))

    return outdated


@cache
def results_version():
    return fingerprint([SHOWN_CONFIG, list(experiment.outputs), report_hash()])


@cache
def results_are_outdated():
    with refusing():
        session.warn_of_failures()
        return intact_document(Path(RESULTS), "results").get("version") != results_version()


def requests(slowdown=1):
    """Memory and run time for a cluster, which grow with each attempt."""
    limit = experiment.config["memory_limit"]
    return dict(
        mem_mb=lambda w, attempt: costs.memory_mb(variant_of(w), graphs_of(w), attempt, limit),
        runtime=lambda w, attempt: slowdown * costs.runtime_minutes(variant_of(w), graphs_of(w), attempt),
        attempt=lambda w, attempt: attempt,
        group_slots=1,
    )


def if_quick(group):
    """On a cluster, the quick jobs of one rule share submissions."""

    def group_of(wildcards):
        if not session.command_line.is_local and costs.is_quick(variant_of(wildcards), graphs_of(wildcards)):
            return group

    return group_of


def root_sdp(wildcards):
    root = variant_of(wildcards).root
    return expand(rules.run_theta.output, variant=root, graphs=wildcards.graphs) if root else []


def parts_of_split(wildcards):
    records = load_records(Path(checkpoints.run_split.get(**wildcards).output[0]))
    count = max(len(record.result.get("subproblems", ())) for record in records)
    return expand(rules.run_parts.output, part=range(count), **wildcards)


def outputs_of(target):
    outputs = experiment.outputs_of(target)
    if not outputs and target not in TARGETS.values():
        refuse(f"no comparison of this experiment runs {target}; add it to one's methods")
    return outputs
