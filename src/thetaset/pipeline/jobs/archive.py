"""One file with what a journal asks for, from which the tables and figures can be made again."""

import zipfile
from pathlib import Path

import yaml

from thetaset.pipeline import TEMPLATE
from thetaset.pipeline.instances import source_files
from thetaset.runtime.files import atomic_path
from thetaset.store.documents import read_document
from thetaset.store.provenance import pinned_packages

_PUBLISHED = ("report.html", "checks.csv", "tables/*", "figures/*")


def write_archive(results_file: Path, path: Path) -> None:
    """Pack an experiment. Its tables and figures go under published/, to be compared with rebuilt ones."""
    results, folder = read_document(results_file, "results"), results_file.parent
    named = [results_file, *results["sources"]]
    for record in results["records"].values():
        if record["task"]["kind"] == "graph":
            named += source_files(record["task"]["settings"])
        elif "certificate" in record["result"]:
            named.append(record["result"]["certificate"])
    files = {_inside(file): file for file in map(Path, named)}
    for pattern in _PUBLISHED:
        files |= {"published" / file.relative_to(folder): file for file in folder.glob(pattern)}
    template = TEMPLATE / "workflow/archive"
    files |= {file.relative_to(template): file for file in template.rglob("*") if file.is_file()}
    config = yaml.safe_dump(results["config"], sort_keys=False, allow_unicode=True, default_flow_style=None)
    with (
        atomic_path(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        archive.writestr(f"{folder.name}/config.yaml", config)
        archive.writestr(f"{folder.name}/requirements.txt", pinned_packages())
        for name, file in sorted(files.items()):
            archive.write(file, folder.name / name)


def _inside(path: Path) -> Path:
    """Where a file goes. One from beyond the workflow's folder goes under outside/."""
    parts = [part for part in path.parts if part not in ("..", path.anchor)]
    return path if len(parts) == len(path.parts) else Path("outside", *parts)
