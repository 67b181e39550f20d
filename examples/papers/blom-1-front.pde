# Blom, Sanz-Serna and Verwer 1988, Problem I: a front of Burgers' equation travels to the right end.
param eps = 1e-3
let w = 0.5 - 0.5*tanh((x - t/2 - 1/4)/(4*eps))

x in [0, 1]
t in [0, 1.5]

u_t + (u^2/2)_x = eps*u_xx

u(x, 0) = w
u(0, t) = w
u(1, t) = w

exact u = w
output every 0.25
method moving_grid(scheme = iel, elements = 80, dt = 1/80)
