x in [0, 1]; t in [0, inf]
u_t = u_xx
u(x, 0) = 1; u(0, t) = u(1, t) = 0
