x in [0, 1]
t in [0, 1]
u_t = u_xx - p
u(x, 0) = 0
u(0, t) = 0
u(1, t) = 0
u + u^3 = t*sin(pi*x)
guess p = x
