import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import escarp


def test_a_sweep_has_a_row_for_each_combination_and_says_nothing(heat, capfd):
    sweep = heat.sweep({"D": np.array([0.5, 1]), "A": range(1, 4)}, times=[0.25], tol=1e-7)
    assert sweep.columns == list(sweep.to_pandas()) == ["D", "A", "status", "t", "heat", "steps", "message"]
    assert len(sweep) == 6 and set(sweep["status"]) == {"done"}
    assert_allclose(sweep["heat"], 2 * sweep["A"] * np.exp(-sweep["D"] / 4), rtol=1e-6)
    assert sweep.plot("A vs heat").get_xlabel() == "heat"
    copy = pickle.loads(pickle.dumps(sweep))
    assert copy.rows == sweep.rows and len(copy.plot().lines) == 2

    with pytest.warns(escarp.RunWarning, match="1 of 2 solves failed"):
        sweep = heat.sweep({"D": [-1, 1]})
    assert list(sweep["status"]) == ["invalid", "done"] and np.isnan(sweep["heat"][0])
    assert capfd.readouterr() == ("", "")


def test_a_fit_finds_the_params_of_exact_data(heat):
    t = np.linspace(0.1, 1, 10)
    frame = pd.DataFrame({"t": t, "heat": 6 * np.exp(-0.7 * t)})
    frame.loc[3, "heat"] = np.nan
    frame.to_csv("data.csv", index=False)
    for fit in heat.fit(frame, vary=["D", "A"]), heat.fit("data.csv", {"D": (0, None), "A": (1, 2, 9)}):
        assert fit.params == pytest.approx({"D": 0.7, "A": 3}, rel=1e-5)
        assert fit.standard_errors["D"] < 1e-5 and fit.correlations.shape == (2, 2)
    with pytest.warns(escarp.RunWarning, match="`operator`"):
        assert heat.fit(frame.assign(operator=1), "D", {"A": 3}).params == pytest.approx({"D": 0.7}, rel=1e-5)
    with pytest.raises(escarp.Mistake, match="lower bound"):
        heat.fit(frame, {"D": (2, 1)})


def test_several_tables_are_fitted_together(heat):
    t = np.linspace(0.1, 1, 5)
    tables = [pd.DataFrame({"t": t, "heat": 2 * A * np.exp(-0.7 * t), "A": A}) for A in (1, 3)]
    tables[0].to_csv("first.csv", index=False)
    fit = heat.fit(["first.csv", tables[1]], "D")
    assert (fit.summary["experiments"], fit.params) == (2, pytest.approx({"D": 0.7}, rel=1e-5))
    with pytest.raises(escarp.Mistake, match=r"data\[1\]"):
        heat.fit([tables[0], {"t": t, "other": t}], "D")


def test_a_sweep_takes_its_combinations_from_samples(heat):
    sweep = heat.sweep(samples={"D": [0.5, 1, 2], "A": [3, 1, 2]})
    assert_allclose(sweep["heat"], [6, 2, 4] * np.exp([-0.5, -1, -2]), rtol=1e-4)
    assert list(heat.sweep({"A": [1, 2]}, samples=pd.DataFrame({"D": [3, 4]}))["D"]) == [3, 3, 4, 4]


def test_the_figure_of_a_sensitivity_names_the_params_in_their_rank(heat):
    ax = heat.sensitivity(params={"D": 2, "A": 1}).plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["D", "A"]


def test_methods_are_compared_refined_and_verified(heat):
    assert list(heat.compare(["auto", "collocation"], tol=1e-4)["status"]) == ["done", "done"]
    method = "lines(mesh=uniform, time_tol=1e-9)"
    assert heat.converge({"elements": [8, 16]}, method=method)["order"][1] == pytest.approx(2, abs=0.2)
    assert heat.verify(tol=1e-6)["relative_error"].max() < 1e-5


def test_growth_rates_are_those_of_the_sines(heat):
    assert_allclose(heat.stability({"D": 2}, count=3).rates, [-2, -8, -18], rtol=1e-4)


def test_a_branch_has_bratus_fold():
    bratu = escarp.Problem(
        "param lam = 0; x in [0, 1]; u_xx + lam*exp(u) = 0; u(0) = u(1) = 0; report top = u(0.5)"
    )
    fold = bratu.branch({"lam": (0, 4)}).points[0]
    assert (fold["kind"], fold["lam"]) == ("fold", pytest.approx(3.513830719, rel=1e-4))


def test_a_slab_answers_a_wave_as_its_transfer_function_says():
    slab = escarp.Problem("""
        param V = 1; x in [0, 1]; t in [0, 1]
        u_t = u_xx; u(x, 0) = 1; u(0, t) = V; u_x(1, t) = 0; report far = u(1, t)
    """)
    f = np.array([0.1, 1])
    response = slab.response("V", f)
    assert_allclose(response["far"], 1 / np.cosh(np.sqrt(2j * np.pi * f)), rtol=1e-4)
    assert len(response.plot("far")) == 3


def test_derivatives_survive_pickling_and_agree_with_the_sensitivity(heat):
    run = pickle.loads(pickle.dumps(heat.solve({"D": 0.5}, times=[1], derivatives=["D"])))
    # A follows D, so the derivative of the logarithm is 1/D - t.
    assert_allclose(run.derivative("heat", "D"), run["heat"], rtol=1e-4)
    assert_allclose(run.derivative("u", "D", x=[1, 2], t=1), run("u", [1, 2], 1), rtol=1e-4)
    assert_allclose(heat.sensitivity("D", {"D": 0.5}, times=[1])["relative"], 0.5, rtol=1e-4)
    with pytest.raises(escarp.Mistake, match="no derivatives by `A`"):
        run.derivative("heat", "A")
