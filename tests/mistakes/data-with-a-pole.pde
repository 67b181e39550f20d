x in [0, 1]
t in [0, 1]
u_t = u_xx
u(x, 0) = 1/(x - 0.3)
u(0, t) = u(1, t) = 0
