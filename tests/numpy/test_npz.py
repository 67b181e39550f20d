"""NumPy loads the .npz files that escarp writes. ESCARP names the command."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

ESCARP = os.environ.get("ESCARP", "target/debug/escarp")

HEAT = """
x in [0, pi]; t in [0, 1]
θ_t = θ_xx; θ(x, 0) = sin(x); θ(0, t) = θ(pi, t) = 0
report heat = integral(θ)
"""


def solve(problem: str, *options: str) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The arrays of the .npz file, and the rows of the CSV file of the same run."""
    with tempfile.TemporaryDirectory() as folder:
        npz, csv = Path(folder, "a.npz"), Path(folder, "a.csv")
        command = [ESCARP, "run", "-", "--out", npz, "--out", csv, *options]
        subprocess.run(command, input=problem.encode(), check=True, capture_output=True)
        with np.load(npz) as arrays:
            return dict(arrays), np.genfromtxt(csv, delimiter=",", skip_header=1, encoding="utf-8")


class Npz(unittest.TestCase):
    def test_a_grid_gives_a_row_for_each_time(self) -> None:
        arrays, _ = solve(HEAT, "--grid", "7")
        self.assertEqual(list(arrays), ["t", "x", "θ", "heat"])
        decay = np.exp(-arrays["t"])
        assert_allclose(arrays["θ"], np.outer(decay, np.sin(arrays["x"])), atol=1e-4)
        assert_allclose(arrays["heat"], 2 * decay, atol=1e-4)

    def test_places_that_change_are_padded_and_hold_the_csv(self) -> None:
        arrays, rows = solve(HEAT.replace("sin(x)", "sin(x) + sin(9*x)"))
        used = ~np.isnan(arrays["x"])
        self.assertFalse(used.all())
        assert_array_equal(arrays["x"][used], rows[:, 1])
        assert_array_equal(arrays["θ"][used], rows[:, 2])

    def test_a_steady_problem_has_no_time_axis(self) -> None:
        arrays, _ = solve("x in [0, 1]; u_xx = 2; u(0) = 0; u(1) = 1; report area = integral(u)")
        self.assertEqual(list(arrays), ["x", "u", "area"])
        assert_allclose(arrays["u"], arrays["x"] ** 2, atol=1e-5)
        self.assertAlmostEqual(float(arrays["area"]), 1 / 3, places=5)


if __name__ == "__main__":
    unittest.main()
