x in [0, 1]; t in [0, 1]
u_t = 0.1*u_xx - integral(u)
u(x, 0) = 1 + cos(pi*x); u_x(0, t) = u_x(1, t) = 0
exact u = exp(-t) + exp(-0.1*pi^2*t)*cos(pi*x)
