"""The entries of a comparison that run something: its methods, bounds, solvers and study."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from thetaset.api.warm_up import PARTS
from thetaset.bounds.table import RELAXATIONS, Relaxation
from thetaset.errors import InputError, unknown_name
from thetaset.formats.registry import FORMATS
from thetaset.methods.table import METHODS, Method
from thetaset.pipeline.instances import path_name
from thetaset.pipeline.jobs.programs import COMMAND, placeholders, program_files
from thetaset.pipeline.method_files import definitions_in
from thetaset.pipeline.schema import located
from thetaset.pipeline.sources import content_hash, library_calls, module_hash, script_hash
from thetaset.runtime.options import check_options, option_parameters
from thetaset.sdp.settings import ROOT_SETTINGS, ThetaSettings

STUDIES = {
    "fractional-cover": "thetaset.studies.fractional_cover:cover_study",
    "subgraph-bounds": "thetaset.studies.subgraph_bounds:subgraph_study",
}
"""Each is a function `f(graph, *, seed, budget, **options)` that gives table rows."""

ANY_CODE = "any"
"""The version of the root SDP, which no edit of the code solves again."""

TARGETS = {"graph": "instances", "theta": "theta", "study": "studies", "bound": "relaxation_bounds"}
"""The rule that asks for all jobs of a kind. Each method has its own."""
_NAME_KEYS = {"methods": "method", "bounds": "relaxation", "solvers": "solver"}
_PROGRAM_DEFAULTS = {"format": "dimacs", "exact": False, "complement": False}
_STUDY_KERNELS = {"fractional-cover": "t-perfect", "subgraph-bounds": "gaar-sh"}
_RESERVED_RULES = {"all", "instances", "theta", "studies", "split", "parts", "merge", "compile", "certify"}
_RESERVED_RULES |= {"verify", "collect", "tables", "figures", "page", "check", "reference"}
_RESERVED_RULES |= {"relaxation_bounds", "verify_relaxation_bounds", "study_archive"}


def rule_name(method: str) -> str:
    """What Snakemake calls a method."""
    return method.replace("-", "_")


@dataclass(frozen=True)
class Variant:
    """A method, a bound, a theta solver or a study, with all that its results depend on besides the graph.

    `kind` is `method`, `bound`, `theta` or `study`. `version` is a hash of the code that it runs. `root`
    names the variant whose SDP it reads, if any. With the setting `seeds`, it runs once with each of them.
    """

    kind: str
    settings: Mapping[str, Any]
    time_limit: float | None
    threads: int
    version: str
    root: str = ""

    @cached_property
    def name(self) -> str:
        """Its folder. The version is left out: Snakemake replaces a result whose code has changed."""
        settings = self.settings
        words = [f"split {settings['split']}" if "split" in settings else ""]
        words += [f"{self.time_limit}s" if self.time_limit else "unlimited"]
        words += [settings.get("solver") or settings.get("study") or ""]
        words += [_program_name(settings["command"]) if "command" in settings else ""]
        words += [f"{key} {value}" for key, value in settings.get("options", {}).items()]
        identity = [settings, self.time_limit, self.threads, self.root, self.version == ANY_CODE]
        return path_name(" ".join(words), identity)

    @property
    def target(self) -> str:
        """The rule that asks for its outputs."""
        return TARGETS.get(self.kind) or rule_name(self.settings["method"])

    @property
    def folder(self) -> str:
        """Where its outputs are."""
        kind = f"runs/{self.settings['method']}" if self.kind == "method" else self.target
        kind = f"bounds/{self.settings['relaxation']}" if self.kind == "bound" else kind
        return f"results/{kind}/{self.name}"

    def with_settings(self, **changed: Any) -> "Variant":
        """A copy with some other settings."""
        return replace(self, settings={**self.settings, **changed})

    def as_root(self, given: Mapping[str, Any]) -> "Variant":
        """The root SDP with the config's keys under `theta`."""
        keys = {"time_limit": self.time_limit, **given}
        time_limit = keys.pop("time_limit")
        return Variant("theta", asdict(replace(ROOT_SETTINGS, **keys)), time_limit, self.threads, ANY_CODE)


@dataclass(frozen=True)
class Column:
    """One label of a comparison. `entry` is the label before the sweep added its `values` to it."""

    variant: Variant
    entry: str
    values: Mapping[str, Any] = field(default_factory=dict)
    seeds: Sequence[int] = ()
    exact: bool = False

    @property
    def label(self) -> str:
        """What the tables call it."""
        return _described(self.entry, self.values)


class Definitions:
    """The methods and relaxations that a config can name: thetaset's, and those of its `method_files`."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.methods, self.relaxations = {**METHODS, COMMAND.name: COMMAND}, dict(RELAXATIONS)
        self._files: dict[tuple[type, str], str] = {}
        for path in paths:
            for (kind, name), defined in definitions_in(path).items():
                table: dict[str, Any] = self.methods if kind is Method else self.relaxations
                if defined is not table.get(name):
                    rule = rule_name(name)
                    is_reserved = kind is Method and (rule in _RESERVED_RULES or rule.startswith("run_"))
                    if is_reserved or rule in map(rule_name, table):
                        raise InputError(f"{path}: the name {name!r} is taken")
                    table[name], self._files[kind, name] = defined, path

    def columns(self, place: str, comparison: Any, kind: str, common: Variant, root: Variant) -> list[Column]:
        """The columns of a comparison's `methods`, `bounds` or `solvers`."""
        columns: list[Column] = []
        with located(f"{place}.{kind}"):
            for entry in comparison.get(kind, ()):
                keys = {_NAME_KEYS[kind]: entry} if isinstance(entry, str) else dict(entry)
                if kind == "solvers":
                    columns.append(_solver(keys, common))
                elif kind == "bounds":
                    columns += self._bound(keys, common, comparison["certify"])
                elif "command" in keys:
                    columns += _program(keys, common)
                else:
                    columns += self._method(keys, common, root)
        return columns

    def _method(self, keys: dict[str, Any], common: Variant, root: Variant) -> Iterator[Column]:
        name, known = keys["method"], self.methods.keys() - {COMMAND.name}
        if name not in known:
            raise unknown_name("method", name, sorted(known))
        method, split = self.methods[name], {"split": keys["split"]} if "split" in keys else {}
        if split and not method.exact:
            raise InputError(f"only an exact method can be split, and {name} is not one")
        own, version = self._origin(method, method.function, method.clique_function)
        version += _runner_hash() + (module_hash("thetaset.methods.branching.split") if split else "")
        settings = {"method": name, **common.settings, **split, **own}
        reads = root.name if method.uses_root and not split else ""
        variant = replace(common, kind="method", settings=settings, version=version, root=reads)
        return _sweep(keys | {"exact": method.exact}, variant, name, method)

    def _bound(self, keys: dict[str, Any], common: Variant, certify: bool) -> Iterator[Column]:
        if (name := keys["relaxation"]) not in self.relaxations:
            raise unknown_name("relaxation", name, self.relaxations)
        relaxation = self.relaxations[name]
        own, version = self._origin(relaxation, relaxation.function)
        version += module_hash("thetaset.bounds.runner")
        version += module_hash("thetaset.certificates.write_bound") if certify else ""
        settings = {"relaxation": name, **common.settings, **own} | ({"certify": True} if certify else {})
        variant = replace(common, kind="bound", settings=settings, version=version)
        return _sweep(keys, variant, name, relaxation)

    def _origin(self, defined: Method | Relaxation, *functions: object) -> tuple[dict[str, str], str]:
        """The setting that names a user's file, if it comes from one, and the hash of its code."""
        if file := self._files.get((Method if isinstance(defined, Method) else Relaxation, defined.name)):
            return {"file": file}, script_hash(Path(file))
        return {}, module_hash(*(str(each).partition(":")[0] for each in functions if each))


def _runner_hash() -> str:
    """The runner can solve a root SDP, but here that is the job of another rule."""
    return module_hash("thetaset.methods.runner", without=("thetaset.sdp.solve",))


def _program(keys: dict[str, Any], common: Variant) -> Iterator[Column]:
    command = list(map(str, keys["command"]))
    settings = {key: keys.get(key, usual) for key, usual in _PROGRAM_DEFAULTS.items()}
    if settings["format"] not in FORMATS:
        raise unknown_name("format", settings["format"], FORMATS)
    placeholders(command, keys.get("options", {}) | keys.get("sweep", {}))
    settings |= {"method": COMMAND.name, "command": command, **common.settings}
    version = content_hash(program_files(command)) + module_hash(placeholders.__module__) + _runner_hash()
    variant = replace(common, kind="method", settings=settings, version=version)
    return _sweep(keys, variant, _program_name(command), None)


def _solver(keys: dict[str, Any], common: Variant) -> Column:
    label, threads = keys.pop("label", keys["solver"]), keys.pop("threads", common.threads)
    unused = () if keys["solver"] == "mosek" else ("thetaset.sdp.solvers.mosek",)
    version = module_hash("thetaset.sdp.solve", without=unused)
    return Column(Variant("theta", asdict(ThetaSettings(**keys)), common.time_limit, threads, version), label)


def _program_name(command: Sequence[str]) -> str:
    return Path(command[command[0] == "{python}"]).stem


def _sweep(keys: Any, variant: Variant, name: str, defined: Method | Relaxation | None) -> Iterator[Column]:
    """A column for each point of the entry's sweep. The options must be those of `defined`, if any."""
    fixed, sweep, seeds = keys.get("options", {}), keys.get("sweep", {}), keys.get("seeds", ())
    for option in fixed.keys() & sweep.keys():
        raise InputError(f"{option} is under both options and sweep")
    if isinstance(seeds, int):
        seeds = range(variant.settings["seed"], variant.settings["seed"] + seeds)
    variant = replace(variant, time_limit=keys.get("time_limit", variant.time_limit))
    shown = fixed | {key: keys[key] for key in keys.keys() & {"split"}}
    entry, exact = keys.get("label", _described(name, shown)), keys.get("exact", False)
    for point in itertools.product(*sweep.values()):
        values = dict(zip(sweep, point, strict=True))
        if defined and (fixed or values):
            check_options(name, defined.load(), fixed | values)
        yield Column(variant.with_settings(options=fixed | values), entry, values, seeds, exact)


def _described(name: str, options: Mapping[str, Any]) -> str:
    return " ".join([name, *(f"{key}={value}" for key, value in options.items())])


def kernel_parts(settings: Mapping[str, Any]) -> Sequence[str]:
    """What must be compiled for a variant. A user's method needs what it calls in the library."""
    if "file" in settings:
        calls = library_calls(Path(settings["file"]))
        return PARTS if calls - {"theta", "bound"} else ["theta", *(["bounds"] if "bound" in calls else [])]
    if "command" in settings:
        return []
    if "relaxation" in settings:
        return ["bounds"]
    return [settings.get("method") or _STUDY_KERNELS.get(settings.get("study", ""), "theta")]


def load_study(name: str) -> Callable[..., Any]:
    """The function of a study."""
    if name not in STUDIES:
        raise unknown_name("study", name, STUDIES)
    return Method(name, STUDIES[name]).load()


def study_variant(keys: Mapping[str, Any], common: Variant) -> Variant:
    """The variant of a comparison's `study`."""
    name, options, supplied = keys["name"], keys.get("options", {}), {"seed", "budget"}
    study = load_study(name)
    for option in options.keys() & supplied:
        raise unknown_name(f"{name} option", option, option_parameters(study).keys() - supplied)
    check_options(name, study, options)
    settings = {"study": name, "options": options, **common.settings}
    return replace(common, kind="study", settings=settings, version=module_hash(study.__module__))
