import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import LogNorm, to_hex
from numpy.testing import assert_allclose

import escarp

FILLING = """
param D = 1; param q = 1; x in [0, 1]; t in [0, 100]
u_t = D*u_xx; u(x, 0) = 0; u(0, t) = q; u_x(1, t) = 0; report m = integral(u)
label u = "U (K)"; label m = "M (mV)"; label t = "Time (s)"
"""
SAGGING = "param k = 1; param q = 1; x in [0, 1]; u_xx = -q*k; u(0) = u(1) = 0; report m = u(0.5)"


@pytest.fixture(scope="module")
def run():
    return escarp.Problem(FILLING).solve()


@pytest.fixture(scope="module")
def decay():
    text = """
    param k = 2; x in [0, 1]; t in [0, 5]; u_t = u_xx - k*u; u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0
    report a = u(0, t); report b = u(0, t)^2
    """
    t, noise = np.linspace(0.1, 5, 50), 1 + 0.05 * (-1) ** np.arange(50)
    return escarp.Problem(text).fit({"t": t, "a": np.exp(-t) * noise, "b": np.exp(-2 * t) * noise}, ["k"])


def filled(t):
    rates = (np.pi * (np.arange(2000) + 0.5)) ** 2
    return 1 - np.exp(-np.outer(t, rates)) @ (2 / rates)


def on_a_logarithmic_axis(line, x):
    known, y = line.get_data()
    return np.interp(np.log(x), np.log(known[known > 0]), y[known > 0])


def test_a_series_is_true_at_early_times(run):
    t = np.geomspace(1e-3, 100, 300)
    assert_allclose(on_a_logarithmic_axis(run.plot("m").lines[0], t), filled(t), atol=1e-3)
    ax = run.plot("m", xlim=(0, 0.01))
    t = np.linspace(1e-5, 0.01, 300)
    assert_allclose(np.interp(t, *ax.lines[0].get_data()), filled(t), atol=3e-4)
    assert ax.get_ylim()[1] < 0.13


def test_an_unbounded_start_is_drawn_only_on_a_logarithmic_axis():
    text = "x in [0, 9]; t in [0, 1]; u_t = u_xx; u(x, 0) = 0; u(0, t) = 1; u(9, t) = 0"
    run, t = escarp.Problem(text).solve(), np.geomspace(1e-5, 1, 99)
    line = run.plot("-u_x(0, t)", log="xy").lines[0]
    assert_allclose(on_a_logarithmic_axis(line, t), (np.pi * t) ** -0.5, rtol=0.01)
    t, flux = run.plot("-u_x(0, t)").lines[0].get_data()
    assert t[0] == pytest.approx(0.005, rel=0.1)
    assert_allclose(flux, (np.pi * t) ** -0.5, rtol=0.01)


def test_a_map_that_settles_keeps_its_colours_and_takes_options(run):
    assert_allclose(run.plot("spacetime").collections[0].get_clim(), [0, 1], atol=0.01)
    ax = run.plot("spacetime", log="y,c", clim=(0.01, None), zoom=(0, 0.5), title="Early", cmap="magma")
    image = ax.collections[0]
    assert isinstance(image.norm, LogNorm) and image.get_clim()[0] == pytest.approx(0.01)
    assert (ax.get_xlim(), ax.get_yscale(), ax.get_title()) == ((0, 0.5), "log", "Early")
    assert image.get_cmap().name == "magma" and ax.get_ylim()[0] == pytest.approx(1e-3)


def test_profiles_are_drawn_at_any_times_and_size(heat):
    ax = heat.solve().plot("u", times=[0.123, 0.5], size=(3.4, 2), label="A")
    x, y = ax.lines[0].get_data()
    assert_allclose(y, 2 * np.exp(-0.123) * np.sin(x), atol=1e-3)
    assert [line.get_label() for line in ax.lines] == ["A, t = 0.123", "A, t = 0.5"]
    assert_allclose(ax.figure.get_size_inches(), [3.4, 2])


@pytest.mark.parametrize(
    ("plot", "keywords", "words"),
    [
        ("spacetime", {"nonsense": 1}, "no keyword `nonsense`"),
        ("spacetime", {"vmax": 1}, "did you mean `clim`"),
        ("spacetime", {"color": "k"}, "a map has none"),
        ("m", {"clim": (0, 1)}, "for a colour map"),
        ("m", {"cmap": "magma"}, "for a colour map"),
        ("m", {"zoom": (0, 0.5)}, "part of the domain"),
        ("m", {"times": [1]}, "among profiles"),
        ("m", {"log": "z"}, "no axis `z`"),
        ("m", {"xlim": 3}, "two limits"),
        ("m", {"color": "nope"}, "color='nope'"),
        ("m", {"ax": 3}, "matplotlib's axes"),
    ],
)
def test_a_keyword_that_cannot_apply_is_a_mistake(run, plot, keywords, words):
    with pytest.raises(escarp.Mistake, match=words):
        run.plot(plot, **keywords)
    assert not plt.get_fignums()


def test_negative_values_on_a_logarithmic_axis_warn(run):
    with pytest.warns(escarp.RunWarning, match="negative values"):
        run.plot("m - 0.5", log="y")


def test_tick_labels_have_room():
    text = "x in [0, 2e-3]; t in [0, 1]; u_t = 1e-6*u_xx; u(x, 0) = 0; u(0, t) = 1; u_x(2e-3, t) = 0"
    figure, axes = plt.subplots(1, 2, figsize=(7, 2.8), layout="constrained")
    escarp.Problem(text).solve(times=[0.1, 1]).plot("profiles", "spacetime", ax=axes)
    figure.canvas.draw()
    for ax in axes:
        boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
        assert len(boxes) > 2 and all(a.x1 + 2 < b.x0 for a, b in itertools.pairwise(boxes))


def test_a_shared_axis_is_named_after_what_its_curves_share(run):
    ax = run.plot("u(0.2, t)")
    run.plot("u(0.8, t)", ax=ax)
    assert ax.get_ylabel() == "U (K)"
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["u(0.2, t)", "u(0.8, t)"]
    assert [to_hex(line.get_color()) for line in ax.lines] == ["#0072b2", "#d55e00"]
    ax.set_ylabel("Mine")
    assert run.plot("m", ax=ax).get_ylabel() == "Mine"


def test_a_response_has_its_units_and_a_round_nyquist_plot():
    response = escarp.Problem(FILLING + 'label q = "Drive (V)"').response("q", [0.1, 1, 10])
    modulus, _, plane = response.plot()
    assert (modulus.get_xlabel(), modulus.get_ylabel()) == ("frequency (Hz)", "|M| (mV/V)")
    assert (plane.get_xlabel(), plane.get_aspect()) == ("re(M) (mV/V)", 1)
    assert response.plot("-im(m) vs re(m)").get_aspect() == 1
    assert response.plot("phase of m (°)", log=False).get_xscale() == "linear"
    with pytest.raises(escarp.Mistake, match="no option `zoom`"):
        response.plot(zoom=(0, 1))
    named = escarp.Problem(FILLING + 'label frequency = "Pitch (kHz)"').response("q", [0.1, 1])
    assert named.plot("|m|").get_xlabel() == "Pitch (kHz)"


def test_a_fit_has_error_bars_weighted_residuals_and_a_true_curve():
    t, sigma = np.array([0.001, 0.1, 1, 90]), np.array([1e-5, 1e-5, 0.01, 0.1])
    data = {"t": t, "m": filled(t) + np.array([0, 0, 0.02, -0.1]), "sigma_m": sigma}
    top, bottom = escarp.Problem(FILLING).fit(data, vary=["D"]).plot(log="x")
    bars, _, curve = top.lines
    assert_allclose(bars.get_ydata()[2::4], data["m"] + sigma)
    assert_allclose(bottom.lines[0].get_ydata(), [0, 0, 2, -1], atol=0.05)
    t = np.geomspace(1e-3, 90, 300)
    assert_allclose(on_a_logarithmic_axis(curve, t), filled(t), atol=1e-3)


def test_a_fit_against_a_param_has_the_curve_of_the_model():
    text = "param k = 1; param a = 2; x in [0, 1]; u_xx = k*u; u(0) = a; u_x(1) = 0; report m = u(1)"
    k = np.array([1, 4, 16])
    ax = escarp.Problem(text).fit({"k": k, "m": 1 / np.cosh(k**0.5)}, vary=["a"]).plot("m")
    k = np.linspace(1, 16, 200)
    assert_allclose(np.interp(k, *ax.lines[-1].get_data()), 1 / np.cosh(k**0.5), atol=1e-3)


def test_residuals_keep_their_own_axis_beside_the_data(decay):
    top, bottom, *_ = decay.plot(log="y", ylim=(1e-5, 2))
    assert (top.get_yscale(), top.get_ylim(), bottom.get_yscale()) == ("log", (1e-5, 2), "linear")
    assert -0.1 < bottom.get_ylim()[0] < 0 < bottom.get_ylim()[1] < 0.1
    assert decay.plot("a: data - fit", ylim=(-1, 1)).get_ylim() == (-1, 1)


def test_fits_in_one_axes_have_a_legend(decay):
    ax = decay.plot("b", ax=decay.plot("a"))
    lines, labels = ax.get_legend_handles_labels()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == labels == ["a", "b"]
    assert [to_hex(line.get_color()) for line in lines] == ["#0072b2", "#d55e00"]


def test_a_label_names_the_fitted_curve(decay):
    (line,), labels = decay.plot("a", label="Model").get_legend_handles_labels()
    assert (labels, line.get_linestyle(), line.get_marker()) == (["Model"], "-", "None")


def test_repeats_of_a_steady_scalar_are_one_column_and_are_drawn_in_order():
    fit = escarp.Problem(SAGGING).fit({"m": [0.24, 0.24, 0.27]}, vary=["k"])
    assert fit.params["k"] == pytest.approx(2, rel=1e-4)
    ax = fit.plot("m")
    data, level = ax.lines
    assert (ax.get_xlabel(), list(data.get_xdata())) == ("measurement", [1, 2, 3])
    assert_allclose(level.get_xydata()[[0, -1]], [[0.5, 0.25], [3.5, 0.25]], rtol=1e-4)


def test_a_fit_against_a_param_that_spans_decades_has_a_logarithmic_axis():
    for k, scale in (np.geomspace(1, 1e4, 5), "log"), (np.linspace(1, 1e4, 5), "linear"):
        fit = escarp.Problem(SAGGING).fit({"k": k, "m": k / 4}, vary=["q"])
        assert [ax.get_xscale() for ax in fit.plot()] == [scale, scale]


@pytest.mark.parametrize("last", [3, 60])
def test_a_fitted_profile_on_an_infinite_domain_ends_with_the_data(last):
    problem = escarp.Problem("param k = 1; x in [0, inf]; c_xx = k*c^2; c(0) = 6; c(inf) = 0")
    x = np.linspace(0.5, last, 10)
    x, c = problem.fit({"x": x, "c": 6 / (1 + x) ** 2}, vary=["k"]).plot("c").lines[-1].get_data()
    assert_allclose(x[[0, -1]], [0, last])
    assert_allclose(c, 6 / (1 + x) ** 2, atol=1e-3)
