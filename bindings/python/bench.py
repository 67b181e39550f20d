"""What a call from Python adds to a solve, and what a second thread gains. It needs a release build."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import escarp

HEAT = "param D = 1; x in [0, pi]; t in [0, 1]; u_t = D*u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0"
BURGERS = """
param eps = 1e-3; x in [0, 1]; t in [0, 1]
u_t + u*u_x = eps*u_xx; u(x, 0) = sin(2*pi*x) + 0.5*sin(pi*x); u(0, t) = u(1, t) = 0
"""


def overhead():
    """The times of a solve, of the same without the Python layer, and of a call that solves nothing."""
    problem = escarp.Problem(HEAT)
    native, calls, bare = problem._native, [], []
    for _ in range(2000):
        start = time.perf_counter()
        problem.solve({"D": 0.5})
        middle = time.perf_counter()
        native.solve([("D", 0.5)], None, None, None, [])
        calls.append(middle - start)
        bare.append(time.perf_counter() - middle)
    start = time.perf_counter()
    for _ in range(2000):
        native.with_params([("D", 0.5)])
    return statistics.median(calls), statistics.median(bare), (time.perf_counter() - start) / 2000


def seconds(threads):
    problem, start = escarp.Problem(BURGERS), time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda _: problem.solve().status, range(100)))
    return time.perf_counter() - start


call, bare, binding = (1e6 * figure for figure in overhead())
print(f"a solve from Python takes {call:.0f} us, of which the package adds {call - bare:.1f} us")
print(f"a call into the library that only sets a param takes {binding:.1f} us")
print(f"two threads are {seconds(1) / seconds(2):.2f} times as fast as one")
