"""Which software and which machine produced a result."""

import hashlib
import json
import platform
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from thetaset.runtime.machine import available_cores

_SOURCE = Path(__file__).resolve().parents[1]
_PACKAGES = ("thetaset", "numpy", "scipy", "numba", "h5py", "highspy", "snakemake")


@cache
def package_versions() -> Mapping[str, str]:
    """The versions of Python and of the installed packages that results depend on."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


@cache
def hardware() -> str:
    """The processor, and how many cores this process may use."""
    model = platform.processor() or "unknown processor"
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        model = next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    return f"{model}, {available_cores()} cores, {platform.system()} {platform.machine()}"


@cache
def source_hash() -> str:
    """A hash of all of thetaset that computes results: every file but the report's and the workflow's."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(_SOURCE).as_posix() for path in _SOURCE.rglob("*.*")):
        if name.endswith((".py", ".toml", ".yaml")) and not name.startswith(("report/", "template/")):
            digest.update(name.encode() + b"\0" + (_SOURCE / name).read_bytes())
    return digest.hexdigest()[:16]


@cache
def commit() -> str:
    """The git commit of thetaset's source, with `-dirty` after edits; empty if it is not known."""
    if _SOURCE.parent.name == "src" and (_SOURCE.parents[1] / "Snakefile").is_file():  # a checkout
        return _git_commit(_SOURCE.parents[1], "src")
    with suppress(KeyError, metadata.PackageNotFoundError):
        origin = json.loads(metadata.distribution("thetaset").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])[:12]
    return ""


def study_commit() -> str:
    """As `commit`, for the user's own folder, in which the workflow runs."""
    return _git_commit(Path.cwd(), ".")


@cache
def _git_commit(folder: Path, watched: str) -> str:
    git = ["git", "--no-optional-locks", "-C", str(folder)]
    with suppress(OSError, subprocess.CalledProcessError):
        head, edits = (
            subprocess.run([*git, *command], capture_output=True, text=True, check=True).stdout.strip()
            for command in (["rev-parse", "--short=12", "HEAD"], ["status", "--porcelain", watched])
        )
        return head + ("-dirty" if edits else "")
    return ""


def pinned_packages() -> str:
    """The installed packages as a requirements file. One that came from a path or a URL is only a comment."""
    lines = {}
    for package in reversed(list(metadata.distributions())):  # the first of one name is the one in use
        is_ours = package.name == "thetaset"
        mark = "# " if is_ours or package.read_text("direct_url.json") else ""
        note = f", commit {commit() or 'not known'}; install it from its source" if is_ours else ""
        lines[str(package.name).lower()] = f"{mark}{package.name}=={package.version}{note}\n"
    heading = f"# For pip install -r, with Python {platform.python_version()} on {platform.system()}.\n"
    return heading + "".join(lines[name] for name in sorted(lines))
