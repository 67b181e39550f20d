x in [0, 1]
t in [0, 0.1]
let Np = -(p_x + p*phi_x)
let Nn = -3*(n_x - n*phi_x)
p_t = -Np_x
n_t = -Nn_x
p = n
p(x, 0) = 2 + cos(pi*x)
n(x, 0) = 2 + cos(pi*x)
Np(0, t) = Nn(0, t) = 0
Np(1, t) = Nn(1, t) = 0
phi(1, t) = 0
let c = 2 + cos(pi*x)*exp(-1.5*pi^2*t)
exact p = c
exact phi = 0.5*log(c/c(1, t))
