x in [0, 2*pi] periodic; t in [0, 1]
u_tt = u_xx
u(x, 0) = sin(x); u_t(x, 0) = -u_x(x, 0)
exact u = sin(x - t)
