x in [0, 1]; t in [0, 2]
u_t + u_x = 0
u(x, 0) = exp(x); u(1, t) = e*u(0, t)
exact u = exp(x - t)
