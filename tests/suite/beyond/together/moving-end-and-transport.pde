x in [0, 1 + t/2]; t in [0, 1]
u_t + u_x = 0
u(x, 0) = sin(2*x); u(0, t) = -sin(2*t)
exact u = sin(2*(x - t))
