# Wang 1999, Problem 1: a rod with a steady source warms towards a sine, which needs no adaptive mesh.
x in [0, 1]
t in [0, 0.5]

u_t = u_xx + pi^2*sin(pi*x)

u(x, 0) = 1
u(0, t) = u(1, t) = 1

exact u = 1 + sin(pi*x)*(1 - exp(-pi^2*t))
method collocation(order = 5, elements = 8, time_tol = 1e-13, mesh = uniform)
