# Davis and Flaherty 1981, Example 1: a sine wave decays, which shows the method's order.
x in [0, 1]
t in [0, 1]

u_t = u_xx/pi^2

u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0

exact u = exp(-t)*sin(pi*x)
method spacetime(degree = 1, elements = 10, dt = 0.1, mesh = uniform)
