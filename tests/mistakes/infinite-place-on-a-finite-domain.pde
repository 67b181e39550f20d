x in [0, 10]
u_xx = u
u(0) = 1; u(inf) = 0
