# Viscous Burgers: a sine wave steepens into a thin layer at x = 1.
param eps = 1e-3

x in [0, 1]
t in [0, 2]

u_t + u*u_x = eps*u_xx

u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0

report peak = maximum(u)
report wall_slope = u_x(1, t)
