"""Folders that earlier releases' `thetaset init` made. first-release/ and second-release/ are two."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from thetaset.store.documents import read_document, write_document
from thetaset.store.provenance import source_hash

HERE = Path(__file__).parent
VERSION_1 = HERE.parent / "store" / "version-1"
FIRST_RELEASE = "a2349ca"


def test_an_old_folder_runs_untouched_and_reuses_its_sdps_but_no_resumed_proof(project):
    shutil.rmtree(project.folder)
    shutil.copytree(HERE / "first-release", project.folder)
    project.configure([{"family": "cycle", "n": 5}], ["theta-greedy", "auto"], time_limit=60)
    cache = project.folder / "results/cache"
    sdp = cache / "theta/cycle-n-5-seed-0-d320e5de535c7b636b03-60s.h5"
    sdp.parent.mkdir(parents=True)
    shutil.copy(VERSION_1 / "theta.h5", sdp)
    old = read_document(VERSION_1 / "results.json", "results")
    write_document(
        sdp.with_suffix(".json"), "record", old["records"][old["comparisons"][0]["rows"][0]["root"]]
    )
    # The first release could prove a wrong value when `auto` went on from a checkpoint.
    record = read_document(VERSION_1 / "record.json", "record")
    record["task"] |= {"rule": "auto", "settings": {"method": "auto", "options": {}, "seed": 0}}
    record["result"] |= {"weight": 1, "upper_bound": 1, "details": {"resumed_after_seconds": 1}}
    write_document(cache / "auto/cycle-n-5-seed-0-aa3f89bd4dfb92c9141b-60s.json", "record", record)
    old["records"] = dict.fromkeys(old["records"], record)
    write_document(project.folder / "results/test/results.json", "results", old)

    before, sdps = project.files(), project.sdps()
    assert project.snakemake() >= {"run_theta", "run_theta_greedy", "run_auto", "page", "check"}
    assert project.sdps() == sdps
    assert [path.name for path, written in before.items() if path.stat().st_mtime_ns != written] == [
        "results.json"
    ]
    runs = project.runs()
    assert runs["cycle n=5", "theta-greedy"]["sdp_seconds"] == record["result"]["sdp_seconds"]
    assert (runs["cycle n=5", "auto"]["weight"], runs["cycle n=5", "auto"]["status"]) == (2, "optimal")
    assert project.quickly("-n", "--set-resources", "run_auto:runtime=5", "--forcerun", "auto") >= {
        "run_auto"
    }
    assert "runtime=5" in project.output


def test_a_folder_of_the_second_release_runs_untouched_and_reuses_its_sdps(project):
    shutil.rmtree(project.folder)
    shutil.copytree(HERE / "second-release", project.folder)
    before, sdps = project.runs(), project.sdps()
    assert project.compute() == [("theta-greedy", "cycle n=5")]
    assert project.sdps() == sdps
    made_by = {each["task"]["kind"]: each["source_hash"] for each in project.records().values()}
    assert made_by == {"graph": source_hash(), "theta": "", "method": source_hash()}
    for key, run in project.runs().items():
        assert (run["weight"], run["sdp_seconds"]) == (2, before[key]["sdp_seconds"])
    assert "run_theta_greedy" in project.quickly("-n", "collect", "--forcerun", "theta_greedy")


@pytest.mark.slow
def test_what_the_first_release_itself_solved_is_not_solved_again(project, tmp_path):
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=HERE.parents[1], capture_output=True)
    if archive.returncode:
        pytest.skip("needs the git history")
    subprocess.run(["tar", "-x", "--one-top-level=release"], cwd=tmp_path, input=archive.stdout, check=True)
    project.folder, project.environment = tmp_path / "old", {"PYTHONPATH": str(tmp_path / "release/src")}
    init = [sys.executable, "-m", "thetaset", "init", project.folder]
    subprocess.run(init, env=os.environ | project.environment, check=True)
    project.write("mine.col", "p edge 4 1\nn 1 0.1\ne 1 2\n")
    weighted = {"family": "chordal", "n": 20, "seeds": 2, "weights": ["integer", "fractional"]}
    project.configure(["torus5", "mine.col", weighted], ["theta-greedy"], time_limit=60)
    project.snakemake()
    sdps, weights = project.sdps(), [run["weight"] for run in project.runs().values()]
    project.environment = {}
    assert "run_theta_greedy" in project.snakemake()
    assert project.sdps() == sdps
    assert [run["weight"] for run in project.runs().values()] == weights
    assert project.snakemake() == set()
