import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import same_color
from numpy.testing import assert_allclose, assert_array_equal

import escarp

DRIVEN = """
let f = table("f.csv", "when", "f")
x in [0, 1]; t in [0, 60]
u_t = u_xx; u(x, 0) = 1; u(0, t) = u(1, t) = f(t)
"""


def test_a_run_is_a_function_of_place_and_time(heat):
    run = heat.solve({"D": 0.5}, tol=1e-8, times=[0.5, 1])
    x, t = np.linspace(0, np.pi, 6).reshape(2, 3), np.array([0.9, 0.123])
    assert (run.status, run.warnings, run.names) == ("done", [], ["u", "heat"])
    assert run.params == {"D": 0.5, "A": 1} and heat.params == {"D": 1, "A": 2}
    assert_allclose(run["heat"], 2 * np.exp(-run.times / 2), rtol=1e-7)
    assert_allclose(run("u", x), np.multiply.outer(np.exp(-run.times / 2), np.sin(x)), atol=1e-7)
    assert_allclose(run("D*u_x", x, t), np.multiply.outer(np.exp(-t / 2), np.cos(x)) / 2, atol=1e-6)
    assert_allclose(run["u(1, 0.3)"], [np.exp(-0.15) * np.sin(1)], rtol=1e-6)
    assert isinstance(run("u", 1, 1), float) and np.isnan(run("u", 4, 1))
    assert run("u", []).shape == (2, 0)
    assert run.estimates["u"].shape == (2,) and run.estimates["u"].max() < 1e-7


def test_params_can_be_changed_for_good(heat):
    heat.params["D"] = np.float32(3)
    assert heat.params == {"D": 3, "A": 6}
    with pytest.raises(escarp.Mistake, match="there is no param `E`"):
        heat.params.update(E=1)
    for problem in heat, pickle.loads(pickle.dumps(heat)):
        assert_allclose(problem.solve()["heat"][-1], 12 * np.exp(-3), rtol=1e-3)
    assert_allclose(heat.sweep({"A": [1]})["heat"], 2 * np.exp(-3), rtol=1e-3)


def test_a_family_takes_an_array_and_a_size():
    problem = escarp.Problem("""
        param n = 2; param a = [1, 2, 3]
        x in [0, 1]
        c[j]_xx = 0 for j in 1:n
        c[j](0) = c[j](1) = a[j] for j in 1:n
    """)
    run = problem.solve({"n": 3, "a": np.array([10, 20, 40])})
    assert_allclose(run("sum(c[j] for j in 1:n)", [0.5], t=0), [70])
    with pytest.raises(escarp.Mistake, match="no list of 2"):
        problem.solve({"a": [1, 2]})


@pytest.mark.parametrize(
    "table",
    [
        {"when": [0, 60], "f": [1, 3]},
        np.array([(0, 1), (60, 3)], dtype=[("when", float), ("f", float)]),
        pd.DataFrame(
            {"f": [1.0, 3.0]}, index=pd.date_range("2024-03-01", periods=2, freq="min", name="when")
        ),
        pd.DataFrame({"when": pd.to_timedelta([0, 1], "min"), "f": [1, 3], "note": ["a, b", None]}),
    ],
)
def test_tables_of_any_kind_are_read_and_pickled(table):
    problem = pickle.loads(pickle.dumps(escarp.Problem(DRIVEN, tables={"f.csv": table})))
    assert_allclose(problem.solve(times=[15, 60])["u(0, t)"], [1.5, 3], rtol=1e-6)


def test_a_pickled_run_needs_no_file_and_keeps_every_digit():
    Path("in").mkdir()
    Path("in/p.pde").write_text(DRIVEN)
    Path("in/f.csv").write_text("when;f\n0;1\n60;3,5\n")
    run = escarp.load(Path("in/p.pde")).solve(tol=1e-4, times=[30, 60])
    stored = pickle.dumps(run)
    Path("in/f.csv").unlink()
    copy = pickle.loads(stored)
    assert copy.summary == run.summary
    assert_array_equal(copy("u_x + f(t)", [0.1, 0.7]), run("u_x + f(t)", [0.1, 0.7]))
    assert_allclose(copy("u", 0, 12), 1.5, rtol=1e-4)
    restore, (source, solution, derivatives) = run.__reduce__()
    with pytest.raises(escarp.Mistake, match="damaged"):
        restore(source, solution[:-9] + solution[-8:], derivatives)


def test_frames_and_datasets_hold_the_results(heat):
    run = heat.solve(times=[0, 1])
    frame, dataset = run.to_pandas([1, 2]), run.to_xarray([1, 2])
    assert list(frame) == ["t", "x", "u", "heat"]
    assert_allclose(frame["u"], 2 * np.exp(-frame["t"]) * np.sin(frame["x"]), atol=1e-4)
    assert dataset["u"].dims == ("t", "x") and dataset["heat"].dims == ("t",)
    assert_array_equal(dataset["u"].values.ravel(), frame["u"])
    natural = run.to_xarray()
    assert abs(natural["u"] - 2 * np.exp(-natural["t"]) * np.sin(natural["x"])).max() < 1e-4

    steady = escarp.Problem("r in [0, 1]; c_rr = 0; c(0) = 0; c(1) = 2; report J = c_r(0)").solve()
    dataset = steady.to_xarray([0.25])
    assert_allclose([dataset["c"].sel(r=0.25), dataset["J"]], [0.5, 2])


def test_figures_are_drawn_with_their_labels(heat):
    run = escarp.Problem(heat.text + 'label heat = "Cost ($ or $)"; report rho_s = u_x(0, t)').solve()
    ax = run.plot("heat vs rho_s")
    x, y = ax.lines[0].get_data()
    assert len(x) > 400
    assert_allclose(y, 2 * x, rtol=1e-3)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("\u03c1" + r"$_\mathregular{s}$", r"Cost (\$ or \$)")
    ax.figure.canvas.draw()

    profiles, colours = run.plot("profiles", "spacetime")
    assert profiles.get_legend().get_texts()[-1].get_text() == "t = 1"
    values = colours.collections[0].get_array()
    assert_allclose([values[0].max(), values[-1].max()], [2, 2 / np.e], rtol=0.01)
    with pytest.raises(escarp.Mistake, match="`ax` has 1"):
        run.plot("u, heat", ax=ax)
    assert run._repr_svg_().startswith("<svg")
    assert r"\frac{\partial u}{\partial t} &= D\,\frac{\partial^{2} u}{\partial x^{2}}" in heat._repr_latex_()


def test_curves_that_share_axes_differ_and_are_named(heat):
    ax = heat.solve().plot("heat", label="slow")
    heat.solve({"D": 2}).plot("heat", ax=ax, label="fast", ls=":")
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["slow", "fast"]
    assert not same_color(*(line.get_color() for line in ax.lines))

    sweep = escarp.Problem(heat.text + "report top = maximum(u)").sweep({"D": [1, 2]})
    ax = sweep.plot("heat", "top", ax=ax.figure.add_subplot())
    assert [line.get_label() for line in ax.lines] == ["heat", "top"]


def test_a_run_with_derivatives_gives_any_expression_and_draws_them(heat):
    run = heat.solve({"A": 1}, derivatives=["D"], times=[1])
    assert_allclose(run("u_x", 0, t=0.5), np.exp(-0.5), rtol=1e-4)
    assert run.plot().get_ylabel().startswith("u")
    x, y = run.plot("derivative(u, D)").lines[0].get_data()
    assert_allclose(y, -np.sin(x) / np.e, atol=1e-4)


def test_a_run_starts_from_another_or_from_its_file(heat):
    first, amplitude = heat.solve(tol=1e-7), 2 / np.e
    assert_allclose(heat.solve({"D": 2}, start=first)["heat"][-1], 2 * amplitude * np.exp(-2), rtol=1e-4)

    first.save("end.state")
    text = "param k = 3; x in [0, pi]; t in [1, 2]; u_t = k*u_xx; u(0, t) = u(pi, t) = 0"
    text += "; report m = u(pi/2, t)"
    second = pickle.loads(pickle.dumps(escarp.Problem(text, start="end.state")))
    run = pickle.loads(pickle.dumps(second.solve()))
    assert_allclose(run("u_x", 0, t=1.123), amplitude * np.exp(-3 * 0.123), rtol=1e-4)
    assert_allclose(second.sweep({"k": [0.5, 1]})["m"], amplitude * np.exp([-0.5, -1]), rtol=1e-4)

    first.save("first.csv", x=[1])
    assert_allclose(pd.read_csv("first.csv")["u"].iloc[-1], amplitude * np.sin(1), rtol=1e-6)
    with pytest.raises(escarp.Mistake, match="no saved state"):
        heat.solve(start="first.csv")
    with pytest.raises(escarp.Mistake, match="not as `txt`"):
        first.save("first.txt")
    assert sorted(path.name for path in Path().iterdir()) == ["end.state", "first.csv"]


def test_complex_results_are_complex_numbers():
    run = escarp.Problem("""
        x in [0, 2*pi] periodic; t in [0, 1]
        i*psi_t + psi_xx = 0; psi(x, 0) = exp(i*x); report first = psi(0, t)
    """).solve(times=[0.5])
    assert_allclose(run["first"], np.exp([-0.5j]), atol=1e-4)
    assert_allclose(run("psi", [1, 2], 0.5), np.exp([0.5j, 1.5j]), atol=1e-4)
    assert_allclose(run("psi_x", 1, 0.5), 1j * np.exp(0.5j), atol=1e-3)
    assert run("abs(psi)", 1).dtype == float
