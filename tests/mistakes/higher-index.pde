x in [0, 1]
t in [0, 1]
u_t = u_xx - p
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
u = sin(pi*x)*exp(-t)
guess p = x
