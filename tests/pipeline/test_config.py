import fnmatch
import shutil
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml
from snakemake.utils import update_config

from thetaset.errors import InputError
from thetaset.methods.table import METHODS
from thetaset.pipeline import costs
from thetaset.pipeline.experiment import Experiment
from thetaset.report.published import paper_table

ROOT = Path(__file__).parents[2]
EXPERIMENTS = ["rounding", "wilson", "yildirim", "t-perfect", "gaar", "bounds"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def config(top=None, **keys):
    return {"comparisons": {"main": {"instances": ["torus5"], "methods": ["auto"], **keys}}, **(top or {})}


def shipped(*paths):
    merged = {}
    for path in paths:
        update_config(merged, yaml.safe_load((ROOT / path).read_text(encoding="utf-8")))
    shutil.copytree(ROOT / "workflow/programs", "workflow/programs", dirs_exist_ok=True)
    return Experiment(merged)


def names(**keys):
    return [row["name"] for row in Experiment(config(**keys)).comparisons[0]["rows"]]


def instances_of(experiment):
    return [instance for graphs in experiment.sets.values() for instance in graphs.values()]


def sizes_of_sets(instances):
    return {name: len(graphs) for name, graphs in Experiment(config(instances=instances)).sets.items()}


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (config({"time_limt": 3}), "config: unknown key 'time_limt'; did you mean 'time_limit'?"),
        (config(method=["auto"]), "comparisons.main: unknown key 'method'; did you mean 'methods'?"),
        (
            config(methods=["vfa_lookahead"]),
            "main.methods: unknown method 'vfa_lookahead'; did you mean 'vfa-l",
        ),
        (config(methods=[{"methd": "auto"}]), "methods[0]: unknown key 'methd'; did you mean 'method'?"),
        (config(methods=[{"method": "benson-ye", "options": {"trails": 3}}]), "did you mean 'trials'?"),
        (config(methods=[{"method": "benson-ye", "options": {"trials": "x"}}]), "must be an integer"),
        (config(methods=[{"method": "benson-ye", "split": 4}]), "only an exact method can be split"),
        (config(methods=["auto", "auto"]), "the label 'auto' occurs 2 times"),
        (config(methods=[{"method": "benson-ye", "sweep": {"trails": [1]}}]), "did you mean 'trials'?"),
        (config(methods=[{"method": "benson-ye", "sweep": {"trials": [1, "x"]}}]), "must be an integer"),
        (config(methods=[{"method": "benson-ye", "sweep": {"trials": 3}}]), "sweep.trials: 3 is not of type"),
        (config(methods=[{"method": "gls", "sweep": {"a": [1]}, "options": {"a": 1}}]), "a is under both"),
        (config(methods=[{"method": "auto", "seeds": [1, 1]}]), "non-unique"),
        (config(baseline="aut"), "unknown baseline 'aut'; did you mean 'auto'?"),
        (
            config(bounds=["schrivjer"]),
            "main.bounds: unknown relaxation 'schrivjer'; did you mean 'schrijver'?",
        ),
        (config(bounds=[{"relaxation": "lasserre", "options": {"bases": 9}}]), "did you mean 'basis'?"),
        (config(bounds=[{"relaxation": "lp", "label": "auto"}]), "the label 'auto' occurs 2 times"),
        (config(figures=["sweep"]), "shows sweep, which this comparison lacks"),
        (config(figures=[{"name": "f", "option": "a", "measure": "weight"}]), "unknown swept option 'a'"),
        (config(methods=[]), "there is nothing to run"),
        (config(instances=["keler4"]), "instances[0]: unknown instance 'keler4'; did you mean 'keller4'?"),
        (config(instances=[{"benchmarks": "G11"}]), "did you mean 'benchmark'?"),
        (config(instances=[{"family": "cordal", "n": 5}]), "did you mean 'chordal'?"),
        (config(instances=[{"family": "gnp", "p": 0.5}]), "gnp needs the parameter n"),
        (config(instances=[{"family": "gnp", "n": 5, "p": 2}]), "instances[0]: gnp: p"),
        (config(instances=[{"family": "chordal", "n": 5, "seed": 2}]), "write seeds: [2]"),
        (config(instances=["chordal"]), "chordal is a family"),
        (config(instances=[{"file": "absent/*.clq"}]), "unknown file 'absent/*.clq'"),
        (config(instances=[{"benchmark": "G11", "complement": True}]), "does not apply to a benchmark"),
        (config(solvers=["imp"]), "main.solvers: unknown solver 'imp'; did you mean 'ipm'?"),
        (config(study={"name": "fractional-covr"}), "did you mean 'fractional-cover'?"),
        (config(tables=["value"]), "did you mean 'values'?"),
        (config(tables=["gaar-2"]), "shows subgraph-bounds, which this comparison lacks"),
        (config(tables=[{"name": "t", "rows": "famly", "measure": "weight"}]), "did you mean 'family'?"),
        (config(tables=[{"name": "t", "rows": "n"}]), "'measure' is a required property"),
        (config(figures=["time_profile"]), "did you mean 'time-profile'?"),
        (config({"theta": {"solver": "bmp"}}), "theta: unknown solver 'bmp'"),
        (config({"time_limit": -1}), "time_limit: -1 is less than"),
        (config({"time_limit": float("nan")}), "time_limit: 'nan' is not of type"),
        (config({"name": "../up"}), "name: '../up' must be up to 60 letters"),
        (config({"name": "cache"}), "has another use"),
        (config({"method_files": ["absent.py"]}), "absent.py does not exist"),
        (config({"methods": ["auto"]}), "methods are listed inside a comparison"),
        ({}, "'comparisons' is a required property"),
        (config(time_limits=[{"seconds": 9, "graphs": "torus6"}]), "time_limits: unknown graph 'torus6'"),
        (config(time_limits=[{"seconds": 9, "graphs": "*", "labels": "aut"}]), "did you mean 'auto'"),
    ],
)
def test_a_mistake_is_refused_in_one_line_that_says_where(wrong, message):
    with pytest.raises(InputError) as refusal:
        Experiment(wrong)
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_a_bad_graph_file_is_refused_before_any_job():
    Path("cut.clq").write_text("p edge 3 1\ne 1 9\n")
    with pytest.raises(InputError, match=r"instances\[0\].*cut\.clq.*2"):
        Experiment(config(instances=["cut.clq"]))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\n", "defines no method"),
        ("x = 1\n1 / 0\n", "line 2: ZeroDivisionError"),
        ("import thetaset\nM = thetaset.Method('wilson', print)\n", "'wilson' is taken"),
        ("import thetaset\nM = thetaset.Method('tables', print)\n", "'tables' is taken"),
        ("import thetaset\nM = thetaset.Method('a b', print)\n", "must be a letter"),
    ],
)
def test_a_bad_method_file_is_refused(tmp_path, source, message):
    (tmp_path / "own.py").write_text(source)
    with pytest.raises(InputError, match=message):
        Experiment(config({"method_files": [str(tmp_path / "own.py")]}))


def test_the_names_of_new_keys_stay_free_for_a_users_methods(tmp_path):
    names = ["bounds", "command", "archive"]
    lines = [f"{name} = thetaset.Method('{name}', print)" for name in names]
    (tmp_path / "own.py").write_text("\n".join(["import thetaset", *lines]))
    experiment = Experiment(config({"method_files": [str(tmp_path / "own.py")]}, methods=names))
    assert [len(experiment.outputs_of(name)) for name in names] == [1, 1, 1]


def test_lists_multiply_and_limits_cut_them():
    entry = {"family": "gnp", "n": [5, 50], "p": [0.1, 0.5], "seeds": 3}
    assert len(names(instances=[entry])) == 12
    assert names(instances=[entry, "torus*"], max_vertices=25, max_seeds=1) == [
        "gnp n=5 p=0.1 seed=0",
        "gnp n=5 p=0.5 seed=0",
        "torus5",
    ]


def test_a_sweep_runs_its_product_and_only_quick_replications_share_a_job():
    methods = [
        {
            "method": "wilson",
            "label": "w",
            "seeds": [5, 3],
            "sweep": {"solver": ["ipm", "bpm"], "start_bound": [0, 2]},
        }
    ]
    methods.append({"method": "vertex-support", "seeds": 25})
    limits = [{"seconds": 7, "graphs": "torus5", "labels": "w"}]
    experiment = Experiment(
        config({"seed": 10}, instances=["torus5", "G11"], methods=methods, time_limits=limits)
    )
    (comparison,) = experiment.comparisons
    assert comparison["exact"] == [f"w solver={s} start_bound={b}" for s in ("ipm", "bpm") for b in (0, 2)]
    assert comparison["sweeps"]["w solver=bpm start_bound=0"] == {
        "entry": "w",
        "values": {"solver": "bpm", "start_bound": 0},
    }
    assert comparison["figures"][-1] == "sweep"
    small, large = (row["runs"] for row in comparison["rows"])

    def jobs(keys):
        return [experiment.variants[name] for name in dict.fromkeys(Path(key).parent.name for key in keys)]

    assert [(job.settings["seed"], job.time_limit) for job in jobs(small[comparison["exact"][0]])] == [
        (5, 7),
        (3, 7),
    ]
    assert [job.settings["seeds"] for job in jobs(small["vertex-support"])] == [
        [*range(10, 20)],
        [*range(20, 35)],
    ]
    assert len(jobs(large["vertex-support"])) == 25


def test_single_graphs_and_methods_get_time_limits_of_their_own():
    own = [
        {"seconds": 30, "graphs": ["torus*", "ER"]},
        {"seconds": None, "graphs": "torus7", "labels": "benson-ye"},
    ]
    stand_in = {"family": "gnp", "n": 9, "p": 0.5, "stands_for": "ER"}
    keys = {"instances": ["torus5", "torus7", "paley61", stand_in], "methods": ["auto", "benson-ye"]}
    experiment = Experiment(config(**keys, time_limit=5, time_limits=own))
    variants = [
        [experiment.variants[Path(key).parent.name] for key in (row["root"], *row["runs"].values())]
        for row in experiment.comparisons[0]["rows"]
    ]
    limits = [[variant.time_limit for variant in row] for row in variants]
    assert limits == [[30, 30, 30], [30, 30, None], [5, 5, 5], [30, 30, 30]]
    assert all(rounding.root == root.name for root, _, rounding in variants)


def test_a_time_limit_may_name_a_graph_that_max_vertices_leaves_out():
    own = [{"seconds": 30, "graphs": "torus7"}]
    assert names(instances=["torus5", "torus7"], max_vertices=30, time_limits=own) == ["torus5"]


def test_numbers_are_read_as_people_write_them():
    methods = [{"method": "local-search", "label": "1e3", "options": {"effort": float("inf")}}]
    top = {"theta": {"tolerance": "1e-6"}, "time_limit": "null", "max_vertices": float("inf")}
    experiment = Experiment(config(top, methods=methods))
    (comparison,), (root, method) = experiment.comparisons, experiment.variants.values()
    assert root.settings["tolerance"] == 1e-6
    assert comparison["limits"]["time_limit"] is comparison["limits"]["max_vertices"] is None
    assert (comparison["methods"], method.settings["options"]["effort"] > 1e100) == (["1e3"], True)


def test_the_keys_of_a_file_reach_its_reader():
    Path("pairs.csv").write_text("cost,from,to\n7,a,b\n7,b,c\n")
    entry = {"file": "pairs.csv", "format": "edge-list", "columns": ["from", "to"], "complement": True}
    (instance,) = instances_of(Experiment(config(instances=[entry])))
    assert (instance.name, instance.n, instance.m) == ("pairs.csv (complement)", 3, 1)


def test_each_graph_of_a_list_is_an_instance():
    Path("few.g6").write_text("A_\nBw\nDhc\n")
    assert names(instances=["few.g6"]) == ["few.g6 #0", "few.g6 #1", "few.g6 #2"]


def test_a_suite_of_the_catalogue_can_be_named():
    from thetaset.instances import catalogue

    assert (
        names(instances=["pace"]) == names(instances=[{"benchmark": "pace"}]) == list(catalogue.suite("pace"))
    )


def test_small_graphs_share_a_job_and_a_benchmark_or_a_large_graph_has_its_own():
    assert list(sizes_of_sets([{"family": "chordal", "n": 20, "seeds": 1000}]).values()) == [500, 500]
    assert list(sizes_of_sets([{"family": "chordal", "n": 130, "seeds": 3}]).values()) == [1, 1, 1]
    assert sizes_of_sets(["torus5", "myciel3"]) == {"torus5": 1, "myciel3": 1}


def test_a_new_file_changes_one_slice_of_a_large_glob():
    def with_files(count):
        for number in range(count):
            Path(f"{number}.col").write_text("p edge 50 1\ne 1 2\n")
        return sizes_of_sets(["*.col"])

    assert list(with_files(3).values()) == [1, 1, 1]
    before, after = with_files(100), with_files(101)
    assert (len(before), sum(before.values())) == (4, 100)
    assert len(after.keys() - before.keys()) == 1


def test_resources_follow_size_time_limit_and_attempt():
    experiment = Experiment(
        config({"time_limit": 7200}, instances=["myciel3", "keller4", "keller6"], tables=[])
    )
    (search,), (tiny, small, large) = (
        experiment.variants.values(),
        ([each] for each in instances_of(experiment)),
    )
    assert costs.is_quick(search, tiny)
    assert not costs.is_quick(search, small)
    assert 500 < costs.memory_mb(search, small, 1, None) < costs.memory_mb(search, large, 1, None)
    assert costs.memory_mb(search, large, 3, None) == 4 * costs.memory_mb(search, large, 1, None)
    assert costs.memory_mb(search, large, 11, None) == costs.memory_mb(search, large, 3, None)
    assert costs.memory_mb(search, large, 3, 2) == 2300
    assert 120 < costs.runtime_minutes(search, small, 1) < 200
    assert costs.runtime_minutes(search, small, 2) >= 2 * costs.runtime_minutes(search, small, 1) - 1
    assert costs.runtime_minutes(search, tiny, 1) < 10 < 120 < costs.runtime_minutes(search, tiny, 2)


def test_the_default_experiment_runs_every_method_offline():
    from thetaset.instances import FAMILIES, catalogue

    experiment = shipped("config.yaml")
    settings = [variant.settings for variant in experiment.variants.values()]
    assert {each["method"] for each in settings if "method" in each} == {*METHODS, "outside-program"}
    assert len({each["study"] for each in settings if "study" in each}) == 2
    for recipe in (instance.recipe for instance in instances_of(experiment)):
        if "family" in recipe:
            assert not FAMILIES[recipe["family"]].needs_sage
        else:
            assert isinstance(catalogue.lookup(recipe["benchmark"]).origin, catalogue.Definition)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_experiment_plans_within_its_reference_limits(name):
    if name == "rounding" and not find_spec("sage"):
        pytest.skip("needs the sage extra")
    experiment = shipped(f"workflow/experiments/{name}.yaml", f"workflow/reference/{name}.yaml")
    assert experiment.config["name"] == name
    assert all(each["rows"] for each in experiment.comparisons)
    assert all(variant.time_limit for variant in experiment.variants.values())


@pytest.mark.parametrize(
    ("name", "position", "table", "absent"),
    [
        ("yildirim", 0, "yildirim-1", []),
        ("rounding", 3, "greedy-rounding", []),
        ("wilson", 0, "wilson-4.1", []),
        ("wilson", 1, "wilson-4.2", []),
        ("gaar", 1, "gaar-6", ["Circulant47_030", "CubicVT26_5", "HoG_6575"]),
    ],
)
def test_an_experiment_has_the_rows_of_its_papers_table(name, position, table, absent):
    if name == "rounding" and not find_spec("sage"):
        pytest.skip("needs the sage extra")
    experiment = shipped(f"workflow/experiments/{name}.yaml")
    by_key = {
        f"instances/graphs/{each.graphs}.json#{each.position}": each for each in instances_of(experiment)
    }
    rows = experiment.comparisons[position]["rows"]
    instances = [replace(by_key[row["graph"]], start_bound=row["start_bound"]) for row in rows]
    paper = paper_table(table).to_dict("index")
    if table == "wilson-4.2":
        paper = paper_table("wilson-4.3").to_dict("index") | paper
    assert sorted([each.paper_name for each in instances] + absent) == sorted(paper)
    for each in instances:
        assert each.start_bound == int(paper[each.paper_name].get("start_bound", 0))
        if "family" in each.recipe:
            assert fnmatch.fnmatch(each.name, "* (stand-in)")
            assert each.n == int(paper[each.paper_name]["n"])
            assert each.m == pytest.approx(int(paper[each.paper_name]["m"]), rel=0.25)


def test_the_experiment_on_deletion_codes_plans_certified_bounds():
    experiment = shipped("workflow/experiments/deletion-codes.yaml")
    rows = [row for comparison in experiment.comparisons for row in comparison["rows"]]
    assert {"1dc.2048", "1dc.4096"} <= {row["name"] for row in rows}
    assert all(row["bounds"] and row["bounds"].keys() == row["bound_verifications"].keys() for row in rows)


@pytest.mark.skipif(not shutil.which("cliquer"), reason="needs cliquer")
def test_the_experiment_on_other_solvers_plans():
    classic, mixed = shipped("workflow/experiments/peers.yaml").comparisons
    assert (len(classic["rows"]), classic["exact"]) == (26, ["auto", "Cliquer", "CP-SAT", "KaMIS"])
    assert mixed["rows"]
