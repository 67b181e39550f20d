import matplotlib.pyplot as plt
import pytest

import escarp

plt.switch_backend("agg")

HEAT = """
param D = 1; param A = 2*D
x in [0, pi]; t in [0, 1]
u_t = D*u_xx
u(x, 0) = A*sin(x); u(0, t) = u(pi, t) = 0
report heat = integral(u)
"""


@pytest.fixture
def heat():
    """The solution is 2 D exp(-D t) sin(x)."""
    return escarp.Problem(HEAT)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")
