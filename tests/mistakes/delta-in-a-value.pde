x in [0, 1]; t in [0, 1]
u_t = u_xx
u(x, 0) = 0; u(0, t) = delta(t); u(1, t) = 0
