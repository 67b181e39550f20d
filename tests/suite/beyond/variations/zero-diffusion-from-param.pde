param D = 0
x in [0, 1]; t in [0, 1]
u_t + u_x = D*u_xx
u(x, 0) = sin(x); u(0, t) = -sin(t)
exact u = sin(x - t)
