x in [0, pi]; t in [0, 1]
u_t = mu_xx
mu = u - u_xx
u(x, 0) = cos(x)
u_x(0, t) = u_x(pi, t) = mu_x(0, t) = mu_x(pi, t) = 0
exact u = exp(-2*t)*cos(x)
