x in [0, 1]
t in [0, 1]
u_t + u*u_x = -p_x - u + u_xx
u_x = 0
u(x, 0) = 1
u(0, t) = cos(t)
p(1, t) = 0
exact u = cos(t)
exact p = (1-x)*(cos(t)-sin(t))
