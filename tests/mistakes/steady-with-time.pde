x in [0, 1]
u_xx = 1
u(0, t) = 0
u(1, t) = 0
