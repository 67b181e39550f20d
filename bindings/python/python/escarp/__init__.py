"""Solves one-dimensional PDEs, typed as a paper prints them, to the tolerance asked.

>>> import escarp
>>> problem = escarp.Problem('''
...     param D = 1
...     x in [0, pi]; t in [0, 1]
...     u_t = D*u_xx
...     u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
... ''')
>>> run = problem.solve({"D": 0.5})
>>> round(float(run("u", x=1.0, t=0.3)), 4)
0.7243
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import Mistake, __version__
from ._outcome import Failure, RunWarning

if TYPE_CHECKING:
    from ._problem import Problem, load
    from ._run import Run
    from ._study import Branch, Fit, Response, Stability, Study
else:

    def __getattr__(name):
        # The command is part of this package, and should not wait for NumPy.
        if name not in __all__:
            raise AttributeError(f"module 'escarp' has no attribute {name!r}")
        globals()[name] = getattr(import_module("escarp._problem"), name)
        return globals()[name]

    def __dir__():
        return __all__


__all__ = [
    "Branch",
    "Failure",
    "Fit",
    "Mistake",
    "Problem",
    "Response",
    "Run",
    "RunWarning",
    "Stability",
    "Study",
    "__version__",
    "load",
]
