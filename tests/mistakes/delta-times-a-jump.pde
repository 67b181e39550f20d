x in [0, 1]; t in [0, 2]
u_t = u_xx - u*delta(t - 1)
u(x, 0) = 1; u(0, t) = u(1, t) = 0
