x in [0, 1]; t in [0, 1]
n_t = (n*phi_x)_x
phi_xx = -n
n(x, 0) = 1
phi(0, t) = phi(1, t) = 0
exact n = 1/(1 + t); exact phi = x*(1 - x)/(2 + 2*t)
