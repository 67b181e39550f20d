x in [0, 1]
t in [0, 1]
u_t = u_xx
c_t = u
u(x, 0) = 1; c(0) = 0
u(0, t) = u(1, t) = 0
