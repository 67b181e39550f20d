import pickle
import signal
import subprocess
import threading

import numpy as np
import pytest

import escarp

ENDLESS = """
param a = 1; x in [0, 1]; t in [0, 1]; u_t = a*u_xx; u(x, 0) = x*(1 - x); u(0, t) = u(1, t) = 0
report peak = u(0.5, t); method auto(max_dt = 1e-9, max_steps = 1e9)
"""


def test_a_mistake_reads_as_the_command_prints_it(tmp_path):
    (tmp_path / "p.pde").write_text(
        "x in [0, 1]; t in [0, 1]\nu_t = u_xx; u(x, 0) = sinn(x); u(0, t) = u(1, t) = 0"
    )
    with pytest.raises(ValueError, match="did you mean `sin`") as caught:
        escarp.load("p.pde")
    command = subprocess.run(["escarp", "run", "p.pde"], capture_output=True, text=True)
    assert (command.returncode, command.stderr.strip()) == (2, str(caught.value))
    assert type(pickle.loads(pickle.dumps(caught.value))) is escarp.Mistake


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda heat: heat.solve({"D": np.nan}), "finite"),
        (lambda heat: heat.solve({"D": 1j}), "real numbers"),
        (lambda heat: heat.solve(tol=-1), "tol"),
        (lambda heat: heat.solve(tol=np.nan), "tol"),
        (lambda heat: heat.solve(times=[np.nan]), "time"),
        (lambda heat: heat.solve(times=[]), "time"),
        (lambda heat: heat.solve(method="ato"), "auto"),
        (lambda heat: heat.solve()["u"], "varies in space"),
        (lambda heat: heat.solve()["haet"], "did you mean `heat`"),
        (lambda heat: heat.solve()("u", 1, t=2), "outside the run"),
        (lambda heat: heat.solve()("u", 1, t=np.nan), "outside the run"),
        (lambda heat: heat.solve()("u", np.broadcast_to(1.0, 10**12)), "limit"),
        (lambda heat: heat.solve()("u", np.ones(10**5), np.ones(10**5)), "limit"),
        (lambda heat: heat.solve()("(" * 10**5 + "u"), "deep"),
        (lambda heat: heat.sweep({"D": []}), "nothing"),
        (lambda heat: heat.sweep({"D": np.ones(10**5), "A": np.ones(10**5)}), "limit"),
        (lambda heat: heat.converge(levels=0), "levels"),
        (lambda heat: heat.fit(np.ones((3, 2)), "D"), "named columns"),
        (lambda heat: heat.fit({"t": [1], "heat": [1, 2]}, "D"), "same number of rows"),
        (lambda heat: escarp.load("absent.pde"), "cannot read"),
        (lambda heat: escarp.Problem("wall.pde"), "escarp.load"),
    ],
)
def test_bad_input_is_a_mistake(heat, call, words):
    with pytest.raises(escarp.Mistake, match=words):
        call(heat)


def test_a_failure_keeps_what_was_computed():
    with pytest.raises(escarp.Failure) as caught, pytest.warns(escarp.RunWarning, match="magnifies"):
        escarp.Problem("x in [0, 1], periodic; t in [0, 2]; u_t = u_xx + u^2; u(x, 0) = 1").solve()
    run = pickle.loads(pickle.dumps(caught.value)).run
    assert (run.status, run.message) == ("failed", str(caught.value))
    assert run("u", 0.5, [0.6, 0.75]) == pytest.approx([2.5, 4], rel=1e-3)


def test_a_warning_points_at_the_call():
    text = "x in [0, 1]; t in [0, 1]; u_t = -u; u(x, 0) = 1; u_x(0, t) = 0"
    with pytest.warns(escarp.RunWarning) as caught:
        run = escarp.Problem(text).solve()
    assert [(str(warning.message), warning.filename) for warning in caught] == [(run.warnings[0], __file__)]


@pytest.mark.parametrize(
    "work", [lambda problem: problem.solve(), lambda problem: problem.sweep({"a": [1, 2]})]
)
def test_another_thread_runs_meanwhile_and_its_ctrl_c_ends_the_work(work):
    problem = escarp.Problem(ENDLESS)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        work(problem)
    signal.signal(signal.SIGINT, previous)
