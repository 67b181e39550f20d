x in [0, 1]; t in [0, 1]
u_tt = u_xx
u(x, 0) = 0; u_t(x, 0) = delta(x - 0.5); u(0, t) = u(1, t) = 0
