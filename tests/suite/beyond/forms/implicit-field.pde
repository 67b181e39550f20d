x in [0, 1]
t in [0, 0.1]
u_t = u_xx - w
w + w^3 = u + u^3
u(x, 0) = sin(pi*x)
u(0, t) = u(1, t) = 0
exact u = sin(pi*x)*exp(-(pi^2 + 1)*t)
