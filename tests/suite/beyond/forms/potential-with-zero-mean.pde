x in [0, pi]
t in [0, 1]
n_t = n_xx
phi_xx = 1 - n
n(x, 0) = 1 + cos(x)
integral(phi) = 0
n_x(0, t) = n_x(pi, t) = phi_x(0, t) = phi_x(pi, t) = 0
exact phi = cos(x)*exp(-t)
