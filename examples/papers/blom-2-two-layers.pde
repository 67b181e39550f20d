# Blom, Sanz-Serna and Verwer 1988, Problem II: two layers of Burgers' equation merge.
param eps = 1e-3
let r1 = exp(-(x - 0.5)/(20*eps) - 99*t/(400*eps))
let r2 = exp(-(x - 0.5)/(4*eps) - 3*t/(16*eps))
let r3 = exp(-(x - 3/8)/(2*eps))
let w = 1 - (0.9*r1 + 0.5*r2)/(r1 + r2 + r3)

x in [0, 1]
t in [0, 1]

u_t + (u^2/2)_x = eps*u_xx

u(x, 0) = w
u(0, t) = w
u(1, t) = w

exact u = w
output every 0.25
method moving_grid(scheme = bjcn, elements = 80, dt = 1/80)
