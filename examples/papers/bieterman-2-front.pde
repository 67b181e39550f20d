# Bieterman, Flaherty and Moore 1986, Example 2: a source drives a steep wave across the interval.
param end = 0.15
let w = tanh(40*(x - 10*t))

x in [0, 1]
t in [0, end]

u_t = u_xx + w_t - w_xx

u(x, 0) = w
u(0, t) = w
u(1, t) = w

exact u = w
method local_refinement(tol = 0.01, elements = 20, dt = 0.05, saved_levels = 8)
