r in [0, 1]
t in [0, 0.1]
p_t = (r^2*(p_r + p*phi_r))_r/r^2
n_t = 3*(r^2*(n_r - n*phi_r))_r/r^2
p = n
p(r, 0) = 2 + sin(pi*r)/r
p(1, t) = 2
phi(1, t) = 0
let c = 2 + sin(pi*r)/r*exp(-1.5*pi^2*t)
exact p = c
exact phi = 0.5*log(c/2)
