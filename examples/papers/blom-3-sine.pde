# Blom, Sanz-Serna and Verwer 1988, Problem III: a sine wave steepens into a layer, then decays.
# With scheme = bjcn the instability that the paper predicts appears by t = 2.
param eps = 1e-3

x in [0, 1]
t in [0, 2]

u_t + (u^2/2)_x = eps*u_xx

u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0

method moving_grid(scheme = cn, elements = 40, dt = 1/80)
