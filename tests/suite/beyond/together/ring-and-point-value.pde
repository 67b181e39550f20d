x in [0, 2*pi] periodic; t in [0, 1]
u_t = u_xx + u(0, t)*cos(x) - integral(u)
u(x, 0) = cos(x) + sin(x)
exact u = cos(x) + exp(-t)*sin(x)
