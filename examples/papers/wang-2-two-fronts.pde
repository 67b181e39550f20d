# Wang 1999, Problem 2: one Burgers front catches up with another, and they go on as one.
param eps = 3e-3

let A = 0.05/eps*(x - 0.5 + 4.95*t)
let B = 0.25/eps*(x - 0.5 + 0.75*t)
let C = 0.5/eps*(x - 0.375)
let w = (0.1*exp(-A) + 0.5*exp(-B) + exp(-C))/(exp(-A) + exp(-B) + exp(-C))

x in [0, 1]
t in [0, 1]

u_t = -u*u_x + eps*u_xx

u(x, 0) = w
u(0, t) = w
u(1, t) = w

exact u = w
method collocation(order = 5, elements = 20, tol = 1e-4, time_tol = 1e-4, check_every = 0.01)
