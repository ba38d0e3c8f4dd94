import numpy as np
import pytest

import thetaset
from thetaset.errors import InputError
from thetaset.report.drawing import draw_solution
from thetaset.report.figures import curves as curve_figures
from thetaset.report.figures import profiles, scaling
from thetaset.report.figures.canvas import canvas, is_blank, legend, save, set_formulas
from thetaset.report.kinds import FIGURES_OF
from thetaset.report.outputs import builder


def curves(kind, comparison):
    with canvas() as figure:
        builder(kind, profiles, scaling, curve_figures)(figure, comparison)
        legend(figure)
        figure.draw_without_rendering()
    return {line.get_gid(): line.get_xydata() for axes in figure.axes for line in axes.lines}


def share(curve, x):
    return curve[np.searchsorted(curve[:, 0], x, side="right") - 1, 1]


def test_the_profiles_count_the_graphs_within_each_ratio(make):
    def row(first, second):
        return make.graph(runs={"a": first, "_b$": second})

    comparison = make.comparison(
        row(
            make.run(10, seconds=1, nodes=1, status="optimal"),
            make.run(10, seconds=4, nodes=3, upper_bound=12),
        ),
        row(
            make.run(8, seconds=1, nodes=5, upper_bound=12), make.run(10, seconds=9, nodes=5, upper_bound=11)
        ),
    )
    time, quality, nodes, gap = (
        curves(f"{kind}-profile", comparison) for kind in ("time", "quality", "node", "gap")
    )
    assert [share(time["a"], 99), share(time["_b$"], 3.9), share(time["_b$"], 4)] == [0.5, 0.5, 1]
    assert [share(quality["a"], 1.24), share(quality["a"], 1.25), share(quality["_b$"], 1)] == [0.5, 1, 1]
    assert [share(nodes["a"], 1), share(nodes["_b$"], 2.9), share(nodes["_b$"], 3)] == [1, 0.5, 1]
    assert [share(gap["a"], 0), share(gap["_b$"], 9), share(gap["_b$"], 21)] == [0.5, 0, 1]


def test_a_profile_counts_a_graph_once_by_the_mean_of_its_seeds(make):
    first = make.graph(runs={"a": make.seeds(10, 6, 8, 8), "b": make.run(10, seconds=2)})
    second = make.graph(runs={"a": make.seeds(10, 10, 10, 10), "b": make.run(10, seconds=2)})
    quality, time = (
        curves(f"{kind}-profile", make.comparison(first, second)) for kind in ("quality", "time")
    )
    assert [share(quality["a"], x) for x in (1, 1.24, 1.25)] == [0.5, 0.5, 1]
    assert [share(time["a"], 99), share(time["b"], 1), share(time["b"], 2)] == [0.5, 0.5, 1]


def test_progress_is_the_mean_over_graphs_from_when_each_has_a_value(make):
    def graph(*points, removed=0.0):
        run = make.run(points[-1][1], upper_bound=points[-1][2], seconds=8, progress=points)
        return make.graph(runs={"a": run}, removed=removed)

    graphs = graph([1, 5, None], [4, 10, 12]), graph([0.5, None, 30], [2, 6, 20], [6, 8, 8], removed=2.0)
    with canvas() as figure:
        curve_figures.progress(figure, make.comparison(*graphs, exact=["a"]))
    sets, bounds = (axes.lines[0].get_xydata() for axes in figure.axes)
    assert (sets[0, 0], bounds[0, 0]) == pytest.approx((2, 4))
    assert [share(sets, time) for time in (3, 5, 7)] == pytest.approx([(50 + 20) / 2, 20 / 2, 0])
    assert [share(bounds, time) for time in (5, 7)] == pytest.approx([(20 + 120) / 2, 20 / 2])


def test_the_figures_of_bounds_name_a_claim(make):
    bounds = {"a": make.bound(11, progress=[[0.1, None, 20]]), "mine": make.bound(10, certified=False)}
    comparison = make.comparison(make.graph(bounds=bounds))
    profile, over_time = (curves(f"bound-{kind}", comparison) for kind in ("profile", "progress"))
    assert [share(profile["a"], 9.9), share(profile["a"], 10.1), share(profile["mine (claim)"], 0)] == [
        0,
        1,
        1,
    ]
    assert [share(over_time["a"], time) for time in (0.5, 1)] == pytest.approx([100, 10])
    assert "mine (claim)" in over_time


def test_a_sweep_has_a_curve_for_each_value_of_the_other_options(make):
    points = [{"trials": trials, "rule": rule} for trials in (30, 1) for rule in "xy"]
    sweeps = {str(values): {"entry": "mine", "values": values} for values in points}

    def graph(base):
        runs = {
            str(each): make.seeds(base + each["trials"], base + (each["rule"] == "x") * 2) for each in points
        }
        return make.graph(runs=runs | {"other": make.run(base)})

    with canvas() as figure:
        entry = {"name": "mine", "option": "trials", "measure": "weight"}
        curve_figures.sweep(figure, make.comparison(graph(10), graph(20), sweeps=sweeps), entry)
    drawn = {line.get_gid(): line.get_xydata().tolist() for line in figure.axes[0].lines}
    assert (drawn["mine rule=x"], drawn["mine rule=y"]) == ([[1, 16.5], [30, 31]], [[1, 15.5], [30, 30]])
    assert [height for _, height in drawn["other"]] == [15, 15]
    with canvas() as figure:
        curve_figures.sweep(figure, make.comparison(graph(10), sweeps=sweeps))
    assert [axes.get_xlabel() for axes in figure.axes] == ["trials", "trials", "rule", "rule"]


def test_the_fitted_slope_is_the_exponent(make):
    rows = [
        make.graph(n=n, solvers={"bpm": make.solve(1, solver="bpm", seconds=n**3)}) for n in (2, 3, 5, 9, 20)
    ]
    cut = make.solve(1, solver="bpm", seconds=60, stop_reason="time_limit")
    drawn = curves("wilson-4.3", make.comparison(*rows, make.graph(n=900, solvers={"bpm": cut})))
    assert "bpm: slope 3.00 in n on 5 graphs" in drawn
    assert len(drawn["BPM, paper: slope 2.45 in n on 119 graphs"]) == 119


def test_a_solve_that_did_not_start_is_drawn_at_its_limit(make):
    done = make.solve(1, solver="bpm", seconds=3)
    cut = make.solve(1, solver="bpm", seconds=0.001, time_limit=10, stop_reason="time_limit")
    rows = make.graph(n=9, solvers={"bpm": done}), make.graph(n=900, solvers={"bpm": cut})
    with canvas() as figure:
        scaling.wilson_4_1(figure, make.comparison(*rows))
    hollow = [line for line in figure.axes[0].lines if line.get_markerfacecolor() == "none"]
    assert [point for line in hollow for point in line.get_xydata().tolist()] == [[900, 10]]


@pytest.mark.parametrize(("limit", "solved"), [(5, 0), (15, 0), (60, 1)])
def test_a_longer_limit_gives_no_advantage_in_a_profile(make, limit, solved):
    cut = make.solve(1, seconds=limit, time_limit=limit, stop_reason="time_limit")
    solvers = {"a": make.solve(1, seconds=10), "b": cut}
    found = curves("time-profile", make.comparison(make.graph(solvers=solvers)))
    assert (share(found["a"], 2), share(found["b"], 2)) == (solved, 0)


@pytest.mark.parametrize("kind", ["quality-profile", "gap-profile"])
def test_final_results_are_compared_only_after_equal_time(make, kind):
    def row(weight, limit):
        cut = make.run(weight, upper_bound=10, time_limit=limit, stop_reason="time_limit")
        return make.graph(runs={"a": make.run(10, status="optimal"), "b": cut})

    assert set(curves(kind, make.comparison(row(5, 5), row(10, 60)))["b"][:, 1]) == {1}
    assert set(curves(kind, make.comparison(row(5, 60), row(10, 60)))["b"][:, 1]) == {0.5, 1}
    assert set(curves(kind, make.comparison(row(5, 5)))["a"][:, 1]) == {0}


@pytest.mark.parametrize(
    ("second", "blank"), [({"weight": 5}, True), ({"failure": "crash"}, True), ({"weight": 4}, False)]
)
def test_a_flat_profile_shows_nothing(make, second, blank):
    with canvas() as figure:
        runs = {"a": make.run(5), "b": make.run(**second)}
        profiles.quality_profile(figure, make.comparison(make.graph(runs=runs)))
    assert is_blank(figure) == blank


def test_a_legend_typesets_the_formulas_that_it_can(make):
    runs = dict.fromkeys([r"$\beta$", r"$\unknown$", "$5 or $6"], make.run(5))
    with canvas() as figure:
        profiles.quality_profile(figure, make.comparison(make.graph(runs=runs)))
        legend(figure)
        set_formulas(figure, list(runs)[:2])
        figure.draw_without_rendering()
    assert [text.get_parse_math() for text in figure.legends[0].texts] == [True, False, False]


@pytest.mark.parametrize("kind", sorted({kind for kinds in FIGURES_OF.values() for kind in kinds}))
def test_every_figure_survives_runs_that_all_failed(make, kind):
    solvers = {name: make.solve(0, solver=name, failure="crash") for name in ("ipm", "bpm")}
    graph = make.graph(
        runs={"a": make.run(failure="crash")},
        bounds={"b": make.bound(failure="crash")},
        solvers=solvers,
        study=make.study(failure="crash"),
    )
    assert not any(curve[:, 1].any() for curve in curves(kind, make.comparison(graph)).values())


def test_a_pdf_has_no_title_and_no_type_3_font(tmp_path):
    def saved(name, title):
        with canvas() as figure:
            figure.subplots().set(xlabel="θ")
            save(figure, tmp_path / name, title)
        return (tmp_path / name).read_bytes()

    assert saved("a.pdf", "One title") == saved("a.pdf", "Another")
    assert saved("a.png", "One title") != saved("a.png", "Another")
    assert b"/FontFile2" in saved("a.pdf", "")
    assert b"/Type3" not in saved("a.pdf", "")


def test_a_drawing_fills_in_exactly_the_set(tmp_path):
    graph = thetaset.Graph.from_edges(6, [(0, 1), (1, 2), (3, 4)], labels=["$a_", "b", "é", 4, 5, 6])
    draw_solution(graph, [0, 2, 3, 5], tmp_path / "set.svg")
    assert (tmp_path / "set.svg").read_text().count("fill: #f0a050") == 4
    for n in (0, 1, 2):
        draw_solution(thetaset.Graph.from_edges(n), range(n), tmp_path / "set.PNG")
        assert (tmp_path / "set.PNG").read_bytes()[1:4] == b"PNG"


@pytest.mark.parametrize(
    ("n", "name", "message"), [(3, "set.txt", "must end in"), (501, "set.png", "up to 500")]
)
def test_what_cannot_be_drawn_is_refused(tmp_path, n, name, message):
    with pytest.raises(InputError, match=message):
        draw_solution(thetaset.Graph.from_edges(n), [], tmp_path / name)
