param eps = 0
x in [0, 1]
t in [0, 0.1]
p_t = (p_x + p*phi_x)_x
n_t = 3*(n_x - n*phi_x)_x
-eps*phi_xx = p - n
p(x, 0) = 2 + sin(pi*x)
n(x, 0) = 2 + sin(pi*x)
p(0, t) = p(1, t) = 2
n(0, t) = n(1, t) = 2
phi(0, t) = phi(1, t) = 0
let c = 2 + sin(pi*x)*exp(-1.5*pi^2*t)
exact p = c
exact phi = 0.5*log(c/2)
