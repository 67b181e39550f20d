x in [0, s]
t in [0, 1]
u_t = u_xx
u(x, 0) = 1
u(0, t) = 0
u(s, t) = 0
s_t = -u_x(s, t)
