x in [0, 1]; t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
every 1e-9: u = 2*u
