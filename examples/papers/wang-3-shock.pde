# Wang 1999, Problem 3: a thin Burgers shock travels to the right at speed 1/2.
# The thesis also takes eps = 1e-4, with end = 0.4.
param eps = 1e-3
param end = 1

let w = 0.5 - 0.5*tanh((x - 0.5*t - 0.25)/(4*eps))

x in [0, 1]
t in [0, end]

u_t = -u*u_x + eps*u_xx

u(x, 0) = w
u(0, t) = w
u(1, t) = w

exact u = w
method collocation(order = 5, elements = 30, tol = 1e-4, time_tol = 1e-4, check_every = 0.01)
