x in [0, 1]
u_x = u
u(0) = 1
u(1) = 2
