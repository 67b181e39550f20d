x in [0, 1]; t in [0, 1]
u_t + u_x = delta(x - 0.5)
u(x, 0) = 0; u(0, t) = 0
