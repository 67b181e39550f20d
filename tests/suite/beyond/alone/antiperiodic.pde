x in [0, pi]; t in [0, 1]
u_t = u_xx
u(x, 0) = sin(x + 1); u(0, t) = -u(pi, t); u_x(0, t) = -u_x(pi, t)
exact u = exp(-t)*sin(x + 1)
