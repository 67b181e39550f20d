x in [0, 2]; t in [0, 2]
u_t = (u_x)_x + delta(t - 1) for x in [0, 1]
u_t = (2*u_x)_x for x in [1, 2]
u(x, 0) = 0; u(0, t) = u(2, t) = 0
