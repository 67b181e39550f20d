x in [0, 1]; t in [0, 1]
u_t = u_xx + p(t)*sin(pi*x)
u(x, 0) = sin(pi*x); p(0) = 0; u(0, t) = u(1, t) = 0
u(0.5, t) = 1 + t
exact u = (1 + t)*sin(pi*x); exact p = 1 + pi^2*(1 + t)
