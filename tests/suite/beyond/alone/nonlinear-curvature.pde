x in [0, 1]; t in [0, 1]
u_t = exp(u_xx) + w_t - exp(w_xx)
let w = exp(-t)*sin(x + 1)
u(x, 0) = w; u(0, t) = w; u(1, t) = w
exact u = w
