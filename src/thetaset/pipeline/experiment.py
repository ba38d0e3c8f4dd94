"""A config, checked and expanded into the outputs that it asks for. Every name is resolved here."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from thetaset.errors import InputError, unknown_name
from thetaset.pipeline import PACKAGE
from thetaset.pipeline.instances import Instance, distinctly_named, expand
from thetaset.pipeline.jobs.programs import program_files
from thetaset.pipeline.schema import located, validated
from thetaset.pipeline.sources import script_files
from thetaset.pipeline.variants import ANY_CODE, Column, Definitions, Variant, kernel_parts, study_variant
from thetaset.report.kinds import FIGURES_OF, MEASURES, SHARES, TABLES_OF, as_list, check_pivot, shows_theta
from thetaset.store.records import Record

_USUAL_TABLES = {"methods": "values", "bounds": "bounds", "solvers": "solvers", "study": "study"}
_USUAL_FIGURES = {
    "methods": ("time-profile", "quality-profile"),
    "bounds": ("bound-profile", "bound-progress"),
}
_ROW_KEYS = {"methods": "runs", "bounds": "bounds", "solvers": "solvers"}
_LIMITS = ("time_limit", "max_vertices", "max_seeds")
_SEEDS_OF_JOB, _SHARING_VERTICES = 20, 500
"""Up to so many seeds of a method that is not exact share a job, on graphs of up to so many vertices."""


class Experiment:
    """A whole config. An InputError says where it is wrong.

    `config` has the defaults filled in. `sets` and `variants` are what the wildcards `{graphs}` and
    `{variant}` name. `outputs` maps each file of records to the rule that asks for it. `comparisons` is the
    part of results.json that says which record belongs to which cell.
    """

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.config = validated(given)
        self.folder = f"results/{self.config['name']}"
        with located("method_files"):
            self._defined = Definitions(self.config["method_files"])
        self.methods = self._defined.methods
        self.sets: dict[str, dict[int, Instance]] = {}
        self.variants: dict[str, Variant] = {}
        self.outputs: dict[str, str] = {}
        _require_distinct("comparison name", map(str.lower, self.config["comparisons"]))
        self.comparisons = [self._comparison(*each) for each in self.config["comparisons"].items()]

    def outputs_of(self, target: str) -> list[str]:
        """The files that a rule like `theta` or `wilson` asks for."""
        return [path for path, rule in self.outputs.items() if rule == target]

    def names_of(self, shown: str) -> list[str]:
        """The names of the files of all `tables` or all `figures`, without their suffixes."""
        return [f"{each['name']}-{_name_of(kind)}" for each in self.comparisons for kind in each[shown]]

    def records(self, load: Callable[[Path], list[Record]]) -> dict[str, Record]:
        """The records that `load` finds in the outputs, by their keys in `comparisons`."""
        return {f"{path}#{k}": record for path in self.outputs for k, record in enumerate(load(Path(path)))}

    @property
    def kernels(self) -> list[str]:
        """The parts of thetaset that must be compiled."""
        used = {part for each in self.variants.values() for part in kernel_parts(each.settings)}
        return sorted(used | ({"certificates"} if "verify" in self.outputs.values() else set())) or ["theta"]

    @property
    def own_files(self) -> list[Path]:
        """The user's code: the method files, what they import from beside them, and commands' scripts."""
        files = {file for path in self.config["method_files"] for file in script_files(Path(path))}
        commands = {tuple(each.settings.get("command", ())) for each in self.variants.values()} - {()}
        files.update(
            Path(file).resolve() for each in commands for file in program_files(each) if file in each
        )
        return sorted(file for file in files if not file.is_relative_to(PACKAGE))

    def _comparison(self, name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        config, place = self.config, f"comparisons.{name}"
        keys = {key: config[key] for key in (*_LIMITS, "certify")} | dict(given)
        common = Variant("", {"seed": config["seed"]}, keys["time_limit"], config["threads"], ANY_CODE)
        with located("theta"):
            root = common.as_root(config["theta"])
        listed = {kind: self._defined.columns(place, keys, kind, common, root) for kind in _ROW_KEYS}
        columns = [column for each in listed.values() for column in each]
        instances = self._instances(place, keys)
        with located(f"{place}.time_limits"):
            _check_time_limits(keys, instances, columns)
        with located(place):
            for sharing in (listed["methods"] + listed["bounds"], listed["solvers"]):
                _require_distinct("label", (column.label for column in sharing))
            study = study_variant(keys["study"], common) if "study" in keys else None
            tables, figures = _shown(keys, columns)
            needs_root = any(map(shows_theta, tables)) or any(each.variant.root for each in columns)
            rows = [self._row(each, keys, listed, root if needs_root else None, study) for each in instances]
        layout = {"name": name, "title": keys.get("title", name), "note": keys.get("note", "")}
        layout |= {"tables": tables, "figures": figures, "baseline": keys.get("baseline")}
        layout |= {kind: [column.label for column in each] for kind, each in listed.items()}
        layout["limits"] = {key: keys[key] for key in _LIMITS}
        layout["exact"] = [each.label for each in columns if each.exact]
        layout["sweeps"] = {
            each.label: {"entry": each.entry, "values": each.values} for each in columns if each.values
        }
        return layout | {"rows": rows}

    def _instances(self, place: str, keys: Mapping[str, Any]) -> list[Instance]:
        instances: list[Instance] = []
        for position, entry in enumerate(keys["instances"]):
            with located(f"{place}.instances[{position}]"):
                instances += expand(entry, keys)
        for instance in instances:
            self.sets.setdefault(instance.graphs, {})[instance.position] = instance
        return distinctly_named(instances)

    def _row(
        self, instance: Instance, keys: Any, listed: Any, root: Variant | None, study: Variant | None
    ) -> dict[str, Any]:
        """Ask for all that a comparison runs on one graph. Returns the keys of the records."""
        limited = partial(_limited, keys.get("time_limits", ()), instance)
        if root and "time_limit" not in self.config["theta"]:
            root = limited(root)
        row = {key: getattr(instance, key) for key in ("name", "group", "paper_name", "start_bound")}
        row["graph"] = self._record(instance, "instances/graphs", "instances")
        row["root"] = root and self._run(instance, root)
        row["study"] = study and self._run(instance, limited(study))
        for kind, key in _ROW_KEYS.items():
            row[key] = {
                each.label: self._cell(instance, each, limited(each.variant, each.label, each.entry), root)
                for each in listed[kind]
            }
        if keys["certify"]:
            row["verifications"] = {label: self._verify(key) for label, key in row["runs"].items()}
            row["bound_verifications"] = {label: self._verify(key) for label, key in row["bounds"].items()}
        return row

    def _cell(self, instance: Instance, column: Column, variant: Variant, root: Variant | None) -> Any:
        """Ask for a column's runs on one graph. Returns the record's key, or with seeds a list of them."""
        if root and variant.root not in ("", root.name):
            variant = replace(variant, root=root.name)
        if instance.start_bound and "split" in variant.settings:
            raise InputError("a split search finds its own incumbent, and takes no start_bound")
        if instance.start_bound and column.exact and "command" not in variant.settings:
            variant = variant.with_settings(start_bound=instance.start_bound)
        if not variant.time_limit and "{time_limit}" in " ".join(variant.settings.get("command", ())):
            raise InputError(f"the command of {column.label} has {{time_limit}}, but there is no time limit")
        if not column.seeds:
            return self._run(instance, variant)
        is_quick = not column.exact and instance.n <= _SHARING_VERTICES
        batches, keys = defaultdict[int, list[int]](list), dict[int, str]()
        for seed in column.seeds:
            batches[seed // _SEEDS_OF_JOB if is_quick else seed].append(seed)
        for seeds in batches.values():
            shared = variant.with_settings(seed=seeds[0], **({"seeds": seeds} if len(seeds) > 1 else {}))
            path = self._run(instance, shared).rpartition("#")[0]
            keys |= {seed: f"{path}#{k}" for k, seed in enumerate(seeds, instance.position * len(seeds))}
        return [keys[seed] for seed in column.seeds]

    def _run(self, instance: Instance, variant: Variant) -> str:
        self.variants[variant.name] = variant
        return self._record(instance, variant.folder, variant.target)

    def _verify(self, run: str | list[str]) -> Any:
        if isinstance(run, list):
            return list(map(self._verify, run))
        _, kind, rest = run.split("/", 2)
        key = f"results/{'verified' if kind == 'runs' else 'verified-bounds'}/{rest}"
        self.outputs[key.rpartition("#")[0]] = "verify"
        return key

    def _record(self, instance: Instance, folder: str, target: str) -> str:
        """Ask for the file of an instance's set in a folder, and return the key of the instance's record."""
        path = f"{folder}/{instance.graphs}.json"
        self.outputs[path] = target
        return f"{path}#{instance.position}"


def _limited(entries: Sequence[Any], instance: Instance, variant: Variant, *labels: str) -> Variant:
    """The variant under the last entry of `time_limits` that matches. A root SDP or study has no label."""
    for entry in reversed(entries):
        has_label = "labels" not in entry or not set(labels).isdisjoint(as_list(entry["labels"]))
        if has_label and any(map(instance.is_called, as_list(entry["graphs"]))):
            return replace(variant, time_limit=entry["seconds"])
    return variant


def _check_time_limits(keys: Any, instances: Sequence[Instance], columns: Sequence[Column]) -> None:
    """Refuse a name that matches nothing, unless it may be that of a graph that is left out."""
    labels = [label for each in columns for label in (each.label, each.entry)]
    for entry in keys.get("time_limits", ()):
        for label in set(as_list(entry.get("labels", []))).difference(labels):
            raise unknown_name("label", label, labels)
        for pattern in () if keys["max_vertices"] or keys["max_seeds"] else as_list(entry["graphs"]):
            if not any(each.is_called(pattern) for each in instances):
                raise unknown_name("graph", pattern, [each.paper_name or each.name for each in instances])


def _shown(keys: Mapping[str, Any], columns: Sequence[Column]) -> tuple[list[Any], list[Any]]:
    """A comparison's tables and figures."""
    usual = {source: kind for source, kind in _USUAL_TABLES.items() if keys.get(source)}
    if not usual:
        raise InputError("there is nothing to run; list methods, bounds, solvers or a study")
    if "baseline" in keys and keys["baseline"] not in (labels := [each.label for each in columns]):
        raise unknown_name("baseline", keys["baseline"], labels)
    swept = list(dict.fromkeys(option for each in columns for option in each.values))
    present = {keys["study"]["name"] if source == "study" else source for source in usual}
    figures = [kind for source in usual for kind in _USUAL_FIGURES.get(source, ())]
    if swept:
        present.add("sweep")
        figures.append("sweep")
    tables, figures = keys.get("tables", list(usual.values())), keys.get("figures", figures)
    parameters = {key for each in keys["instances"] if isinstance(each, dict) for key in each}
    parameters.update(option for each in columns for option in each.variant.settings.get("options", ()))
    for table in tables:
        if isinstance(table, str):
            _check_kind("table", table, TABLES_OF, present)
        else:
            check_pivot(table, parameters)
            _check_kind("table", table["name"], {"methods": [table["name"]]}, present)
    for figure in figures:
        if isinstance(figure, str):
            _check_kind("figure", figure, FIGURES_OF, present)
        elif figure["option"] not in swept:
            raise unknown_name("swept option", figure["option"], swept)
        elif figure["measure"] not in MEASURES + SHARES and not figure["measure"].startswith("details."):
            raise unknown_name("measure", figure["measure"], MEASURES + SHARES)
    _require_distinct("table", (_name_of(table).lower() for table in tables))
    _require_distinct("figure", (_name_of(figure).lower() for figure in figures))
    return tables, figures


def _name_of(entry: str | Mapping[str, Any]) -> str:
    return entry if isinstance(entry, str) else str(entry["name"])


def _check_kind(what: str, name: str, kinds_of: Mapping[str, Sequence[str]], present: set[str]) -> None:
    sources = [source for source, kinds in kinds_of.items() if name in kinds]
    if not sources:
        raise unknown_name(what, name, {other: None for kinds in kinds_of.values() for other in kinds})
    if present.isdisjoint(sources):
        raise InputError(f"the {what} {name} shows {' or '.join(sources)}, which this comparison lacks")


def _require_distinct(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the {kind} {name!r} occurs {count} times; give each its own")
