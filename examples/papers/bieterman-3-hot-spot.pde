# Bieterman, Flaherty and Moore 1986, Example 3: a hot spot forms at x = 1, and blows up near t = 0.86.
x in [0, 1]
t in [0, 0.8]

u_t + u_x - 2*exp(u) = u_xx

u(x, 0) = 0
u(0, t) = 0
u_x(1, t) = 0

report hottest = u(1, t)
method local_refinement(tol = 0.001, elements = 20, dt = 0.05, saved_levels = 8)
