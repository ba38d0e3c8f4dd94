"""The graphs that an entry of `instances:` stands for, and their division into the sets that jobs run on."""

import glob
import itertools
import math
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from typing import Any

from thetaset.errors import InputError, unknown_name
from thetaset.formats import GraphFile, open_graph
from thetaset.graph import Graph
from thetaset.instances import FAMILIES, catalogue, check_family, generate
from thetaset.instances.loading import load_as_stored
from thetaset.pipeline.sources import content_hash, module_hash
from thetaset.report.kinds import as_list
from thetaset.store.documents import fingerprint
from thetaset.store.graphs import known_sizes

Recipe = Mapping[str, Any]

_LARGEST_SET = 500
_SET_VOLUME = 4_000_000
"""The sum of n³ over a set's graphs, which keeps its SDPs to seconds. From 126 vertices, a graph is alone."""
_LARGE_GLOB = 20
"""Beyond this many files, the small ones of a glob share sets."""


@dataclass(frozen=True)
class Instance:
    """A graph yet to be built from `recipe`, by the code that `version` identifies.

    `n` and `m` are estimates, for limits and resources. The graph is number `position` of the set `graphs`.
    Graphs of one family share a `group`. `paper_name` is its row in the papers' tables.
    """

    name: str
    recipe: Recipe
    version: str
    n: int
    m: int
    group: str = ""
    paper_name: str = ""
    start_bound: float = 0
    graphs: str = ""
    position: int = 0

    def is_called(self, pattern: str) -> bool:
        """Whether one of its two names is, or matches, the pattern."""
        return any(name == pattern or fnmatchcase(name, pattern) for name in (self.name, self.paper_name))


def expand(entry: str | Mapping[str, Any], limits: Mapping[str, Any]) -> list[Instance]:
    """The instances of one entry, within `max_vertices` and `max_seeds`."""
    keys: dict[str, Any] = {_kind_of_name(entry): entry} if isinstance(entry, str) else dict(entry)
    start_bound, largest = keys.pop("start_bound", 0), limits["max_vertices"] or math.inf
    if "family" in keys:
        found = _generated(keys, largest, limits["max_seeds"])
    else:
        found = _files(keys) if "file" in keys else _benchmarks(keys)
    admitted = [replace(each, start_bound=start_bound) for each in found if each.n <= largest]
    return _in_sets(admitted, keys.get("file", ""))


def distinctly_named(instances: Sequence[Instance]) -> list[Instance]:
    """Drop repeats. Files of one name are told apart by their paths, and what still collides by a number."""
    unique = list({fingerprint([each.recipe, each.start_bound]): each for each in instances}.values())
    uses, seen, named = Counter(each.name for each in unique), Counter[str](), []
    for each in unique:
        name = each.name
        if uses[name] > 1 and "file" in each.recipe:
            name = str(Path(each.recipe["file"]).with_name(name))
        seen[name] += 1
        named.append(replace(each, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return named


def path_name(text: str, identity: object) -> str:
    """A name that is safe in paths and shells: the text, for people, and a hash that keeps it unique."""
    words = re.sub(r"[^A-Za-z0-9_.]+", "-", text).strip("-.")[:60]
    return f"{words or 'graph'}-{fingerprint(identity)[:8]}"


def recipe_name(recipe: Recipe) -> str:
    """A name for logs and records, which does not depend on what an experiment calls the graph."""
    if "family" in recipe:
        return _described(recipe["family"], dict(sorted(recipe["parameters"].items())) | _seed_of(recipe))
    return str(recipe.get("benchmark") or f"{recipe['file']} #{recipe['index']}".removesuffix(" #0"))


def source_files(recipe: Recipe) -> list[str]:
    """The user's files that a recipe reads."""
    return [recipe[key] for key in ("file", "weights") if key in recipe]


def build_graph(recipe: Recipe, mirror: Any = None) -> tuple[Graph, bool]:
    """A recipe's graph as its source has it, and whether the problem is on the complement of that."""
    if "family" in recipe:
        return generate(recipe["family"], seed=recipe["seed"], **recipe["parameters"]), False
    if "benchmark" in recipe:
        folder = os.environ.get("THETASET_CACHE") or Path("instances", "downloads")
        return load_as_stored(recipe["benchmark"], folder=folder, mirror=mirror)
    if content_hash(source_files(recipe)) != recipe["content"]:
        raise InputError(f"{recipe['file']} has changed since this run began; run again")
    return _open(recipe).graph(recipe["index"], weights=recipe.get("weights")), bool(recipe.get("complement"))


def keeps_complement_unbuilt(n: int, m: int) -> bool:
    """Whether a graph whose cliques are sought is so large and sparse that it is stored as it is."""
    return n > 2000 and m < 0.1 * math.comb(n, 2)


@lru_cache(maxsize=1)
def _opened(file: str, format: str | None, columns: tuple[Any, ...], _content: str) -> GraphFile:
    """A list is opened once for all of its graphs."""
    return open_graph(file, format=format, columns=columns or None)


def _open(recipe: Recipe) -> GraphFile:
    return _opened(recipe["file"], recipe.get("format"), tuple(recipe.get("columns", ())), recipe["content"])


def _in_sets(instances: Sequence[Instance], pattern: str) -> list[Instance]:
    """Give each instance of one entry its set. A new seed, file or line changes one set and no other."""
    graphs_in = Counter(each.recipe.get("file") for each in instances)
    pooled = len(graphs_in) > _LARGE_GLOB
    load = sum(1 / _capacity(each.n) for each in instances if _capacity(each.n) > _LARGE_GLOB)
    slices = 1 << int(load).bit_length()
    sets, placed = defaultdict[tuple[Any, ...], list[int]](list), list(instances)
    for number, each in enumerate(instances):
        recipe, capacity = each.recipe, _capacity(each.n)
        if "family" in recipe:
            title = _described(recipe["family"], dict(sorted(recipe["parameters"].items())))
            sets[title, recipe["seed"] // capacity].append(number)
        elif "benchmark" in recipe:
            sets[recipe["benchmark"], number].append(number)
        elif pooled and graphs_in[recipe["file"]] == 1 and capacity > _LARGE_GLOB:
            sets[pattern, int(fingerprint(recipe["file"]), 16) % slices].append(number)
        else:
            file = recipe["file"]
            sets[Path(file).name, file, capacity, recipe["index"] // capacity].append(number)
    for (title, *_), numbers in sets.items():
        recipes = [{**instances[number].recipe, "content": None} for number in numbers]
        plain_benchmark = "benchmark" in recipes[0] and not recipes[0]["reduce"]
        name = title if plain_benchmark and re.fullmatch(r"[\w.-]+", title) else path_name(title, recipes)
        for position, number in enumerate(numbers):
            placed[number] = replace(instances[number], graphs=name, position=position)
    return placed


def _capacity(n: int) -> int:
    """How many graphs of this order share a set."""
    return max(1, min(_LARGEST_SET, _SET_VOLUME // max(n, 1) ** 3))


def _kind_of_name(name: str) -> str:
    if name in FAMILIES:
        raise InputError(f"{name} is a family, which needs parameters: write {{family: {name}, …}}")
    if name in catalogue.suites() and Path(name).is_file():
        return "file"
    return "benchmark" if catalogue.matching(name) or not ("/" in name or _matching_files(name)) else "file"


def _matching_files(pattern: str) -> list[str]:
    path = Path(pattern).expanduser()
    matches = [str(path)] if path.is_file() else glob.glob(str(path), recursive=True)  # noqa: PTH207
    return sorted(match for match in matches if Path(match).is_file())


def _benchmarks(keys: Mapping[str, Any]) -> Iterator[Instance]:
    code = module_hash("thetaset.instances.loading", "thetaset.instances.simplicial")
    for pattern in as_list(keys["benchmark"]):
        for entry in map(catalogue.lookup, catalogue.matching(pattern) or [pattern]):
            origin = entry.origin
            content = origin.sha256 if isinstance(origin, catalogue.Download) else repr(origin)
            recipe = {"benchmark": entry.name, "reduce": keys.get("reduce", False)}
            version = fingerprint([code, content, entry.complement])[:16]
            yield Instance(entry.name, recipe, version, entry.n, entry.m, paper_name=entry.name)


def _files(keys: Mapping[str, Any]) -> Iterator[Instance]:
    version = module_hash("thetaset.formats.read")
    if not (paths := _matching_files(keys["file"])):
        raise _no_such_file(keys["file"])
    if "weights" in keys and not Path(keys["weights"]).is_file():
        raise _no_such_file(keys["weights"])
    for path in paths:
        recipe = {**keys, "file": path}
        recipe["content"] = content_hash(source_files(recipe))
        sizes = _sizes(recipe, version)
        for index, (n, m) in enumerate(sizes):
            name = Path(path).name + (f" #{index}" if len(sizes) > 1 else "")
            if keys.get("complement"):
                name, m = f"{name} (complement)", math.comb(n, 2) - m
            yield Instance(name, recipe | {"index": index}, version, n, m, group=Path(path).name)


def _no_such_file(pattern: str) -> InputError:
    path = Path(pattern).expanduser()
    if path.is_dir():
        return InputError(f"{pattern} is a folder; write {path / '*'} for the files in it")
    return unknown_name("file", pattern, [str(other) for other in path.parent.glob("*") if other.is_file()])


def _generated(keys: dict[str, Any], largest: float, max_seeds: int | None) -> Iterator[Instance]:
    family, seeds, stands_for = keys.pop("family"), keys.pop("seeds", 1), keys.pop("stands_for", "")
    seeds = (range(seeds) if isinstance(seeds, int) else seeds)[:max_seeds]
    version = module_hash("thetaset.instances.families")
    for values in itertools.product(*map(as_list, keys.values())):
        parameters = {key: value for key, value in zip(keys, values, strict=True) if value is not None}
        check_family(family, parameters)
        if parameters.get("n", 0) > largest:
            continue
        recipe = {"family": family, "parameters": parameters, "seed": 0}
        if FAMILIES[family].needs_sage:  # too slow to draw a sample from
            n, m = parameters["n"], parameters["n"] ** 2 // 4
        else:
            ((n, m),) = _sizes(recipe, version)
        group = _described(family, {key: value for key, value in parameters.items() if key != "n"})
        for seed in seeds if _seed_of(recipe) else [0]:
            name = _described(family, parameters | _seed_of(recipe | {"seed": seed}))
            if stands_for:
                name = f"{stands_for} (stand-in{f', seed {seed}' if len(seeds) > 1 else ''})"
            yield Instance(name, recipe | {"seed": seed}, version, n, m, group, stands_for)


def _seed_of(recipe: Recipe) -> dict[str, int]:
    """The seed, if the graph depends on it."""
    is_random = FAMILIES[recipe["family"]].random or "weights" in recipe["parameters"]
    return {"seed": recipe["seed"]} if is_random else {}


def _described(family: str, parameters: Mapping[str, Any]) -> str:
    return " ".join([family, *(f"{key}={value}" for key, value in parameters.items())])


def _sizes(recipe: Recipe, version: str) -> list[list[int]]:
    """n and m of each graph of a recipe. Building them also finds a bad file before any job starts."""
    key, known = fingerprint([recipe, version])[:32], known_sizes()
    if key not in known:
        count = len(_open(recipe)) if "file" in recipe else 1
        graphs = (build_graph({**recipe, "index": index})[0] for index in range(count))
        known[key] = [[graph.n, graph.m] for graph in graphs]
    return known[key]
