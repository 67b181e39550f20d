x in [0, 2*pi]; t in [0, 2]
u_t + u_x = 0.1*u_xx
u(x, 0) = sin(x)
u(0, t) = u(2*pi, t); u_x(0, t) = u_x(2*pi, t)
exact u = exp(-0.1*t)*sin(x - t)
