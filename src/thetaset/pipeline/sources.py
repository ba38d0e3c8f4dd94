"""Hashes of source code, so that an edit reruns what it can affect and nothing else."""

import ast
import hashlib
import re
from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import thetaset
from thetaset.errors import InputError
from thetaset.pipeline import PACKAGE
from thetaset.runtime.kernel_cache import read_entry, write_entry

_SOURCE_ROOT = PACKAGE.parent
_REPORT_DATA = ("report/*.html", "report/*.jinja", "report/papers/*", "instances/**/*.toml")
_STEP_MODULES = (
    "thetaset.pipeline.jobs.steps",
    "thetaset.pipeline.jobs.improvements",
    "thetaset.store.solutions",
)
"""These call the code of every job, so they count without what they import."""
_IMPORTS_BY_NAME = re.compile(r"\b(import_module|resolve_name)\(")
_NAMED_MODULE = re.compile(r'"(thetaset|\{__package__\})((?:\.\w+)*)(\.\{)?')
_METHOD_TABLE = "thetaset.methods.table"
"""It names every method, and a job loads only its own."""


def module_hash(*modules: str, without: tuple[str, ...] = ()) -> str:
    """A hash of the code of a job that calls these modules."""
    return _code_hash(module_files(*modules, without=without))


@cache
def module_files(*modules: str, without: tuple[str, ...] = ()) -> frozenset[Path]:
    """The modules, and all that they import from thetaset except through those `without`."""
    skipped = set(map(_find, (*without, _METHOD_TABLE)))
    return _closure(map(_find, modules), skipped, None).union(filter(None, map(_find, _STEP_MODULES)))


def script_files(path: Path) -> frozenset[Path]:
    """A user's file, and all that it imports from its own folder and from thetaset."""
    skipped = () if "solve" in library_calls(path) else {_find(_METHOD_TABLE)}
    return _closure([path.resolve()], skipped, path.resolve().parent)


def library_calls(path: Path) -> set[str]:
    """The functions like `thetaset.solve` that a user's file and its neighbours use."""
    files = _closure([path.resolve()], {_find(_METHOD_TABLE)}, path.resolve().parent)
    used = {name for file in files if not file.is_relative_to(PACKAGE) for name in _analysis(file)[1]}
    functions = [name for name, module in thetaset._MODULES.items() if module.startswith("api")]
    return {name for name in functions if {f"thetaset.{name}", "thetaset.*"} & used}


def script_hash(path: Path) -> str:
    """A hash of the code that a user's file may run."""
    return _code_hash(script_files(path))


@cache
def report_hash() -> str:
    """A hash of the code, templates and published values behind the tables, figures and page."""
    data = [path for pattern in _REPORT_DATA for path in sorted(PACKAGE.glob(pattern))]
    return _code_hash(PACKAGE.glob("report/**/*.py")) + content_hash(data)


def content_hash(paths: Iterable[str | Path]) -> str:
    """A hash of the bytes of files, wherever they lie."""
    return _combined(map(file_hash, paths))


@cache
def file_hash(path: str | Path) -> str:
    """The SHA-256 of a file."""
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _combined(hashes: Iterable[str]) -> str:
    return hashlib.sha256("".join(sorted(hashes)).encode()).hexdigest()[:16]


def _code_hash(paths: Iterable[Path]) -> str:
    return _combined(_analysis(path)[0] for path in paths)


@cache
def _analysis(path: Path) -> tuple[str, set[str]]:
    """The hash of a file's syntax, and what it imports. Both are kept, since parsing is slow."""
    source = path.read_bytes()
    entry = f"syntax-{file_hash(__file__)[:20]}/{hashlib.sha256(source).hexdigest()}"
    if not (analysis := read_entry(entry)):
        try:
            tree = ast.parse(source)
        except SyntaxError as error:
            raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
        names = {*_imported(tree), *_taken_from_package(tree), *_named(source.decode(errors="replace"))}
        analysis = hashlib.sha256(_dump(tree).encode()).hexdigest(), names
        with suppress(OSError):
            write_entry(entry, analysis)
    return analysis  # type: ignore[no-any-return]


def _dump(node: object) -> str:
    """A syntax tree as text, without docstrings, and without the empty parts in which Pythons differ."""
    if isinstance(node, list):
        return f"[{','.join(filter(None, map(_dump, node)))}]"
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return ""
    if isinstance(node, ast.JoinedStr):
        return "f" + _dump([part for part in node.values if getattr(part, "value", None) != ""])
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = (f"{name}={_dump(value)}" for name, value in ast.iter_fields(node) if value not in (None, []))
    return f"{type(node).__name__}({','.join(fields)})"


def _imported(node: ast.AST) -> Iterator[str]:
    """The dotted names in the import statements that can run, those inside functions included."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = "." * node.level + (f"{node.module}." if node.module else "")
        yield from (module + alias.name for alias in node.names)
    elif isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
        yield from (name for child in node.orelse for name in _imported(child))
    else:
        yield from (name for child in ast.iter_child_nodes(node) for name in _imported(child))


def _taken_from_package(tree: ast.AST) -> Iterator[str]:
    """The uses like `thetaset.solve`, whose modules are loaded only then."""
    aliases = [node for node in ast.walk(tree) if isinstance(node, ast.alias)]
    package = {alias.asname or "thetaset" for alias in aliases if alias.name.partition(".")[0] == "thetaset"}
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in package:
            yield f"thetaset.{node.attr}"


def _named(text: str) -> Iterator[str]:
    """What a module that imports by name may load. A string like f"thetaset.cli.{name}" names a package."""
    for start, rest, is_open in _NAMED_MODULE.findall(text) if _IMPORTS_BY_NAME.search(text) else ():
        yield (start if start == "thetaset" else "") + rest + (".*" if is_open else "")


def _closure(
    start: Iterable[Path | None], skipped: Container[object], folder: Path | None
) -> frozenset[Path]:
    found, pending = set[Path](), list(start)
    while pending:
        path = pending.pop()
        if path and path not in found and path not in skipped:
            found.add(path)
            pending += _imported_files(path, folder)
    return frozenset(found)


@cache
def _imported_files(path: Path, folder: Path | None) -> list[Path | None]:
    """A name is that of a module, or of something in one. `package.*` stands for all of a package."""
    files: list[Path | None] = []
    for dotted in _analysis(path)[1]:
        name = dotted.lstrip(".")
        module, _, last = name.rpartition(".")
        own = _SOURCE_ROOT if name.partition(".")[0] == "thetaset" else folder
        if root := own if name == dotted else path.parents[len(dotted) - len(name) - 1]:
            if module == "thetaset" and last in thetaset._MODULES:
                name = f"thetaset.{thetaset._MODULES[last]}"
            files += [_find(name, root), _find(module, root) if "." in dotted else None]
            files += root.joinpath(*module.split(".")).rglob("*.py") if last == "*" else ()
    return files


@cache
def _find(module: str, root: Path = _SOURCE_ROOT) -> Path | None:
    base = root.joinpath(*module.split("."))
    candidates = (base / "__init__.py", base.with_name(f"{base.name}.py"))
    return next((path for path in candidates if path.is_file()), None)
