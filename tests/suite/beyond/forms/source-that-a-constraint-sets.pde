x in [0, 1]
t in [0, 1]
u_t = u_xx - p
u(x, 0) = sin(pi*x)
u(0, t) = u(1, t) = 0
u = sin(pi*x)*exp(-t)
guess p = x
exact p = (1-pi^2)*sin(pi*x)*exp(-t)
