x in [0, 2*pi] periodic; t in [0, 2]
u_t + u_x = 0.1*u_xx
u(x, 0) = sin(x)
exact u = exp(-0.1*t)*sin(x - t)
