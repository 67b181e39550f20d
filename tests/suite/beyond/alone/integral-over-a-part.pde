x in [0, 1]; t in [0, 1]
let w = exp(-t)*(1 + x^2)
u_t = u_xx + integral(u, 0.7, 0.2) + w_t - w_xx + exp(-t)*(0.5 + (0.7^3 - 0.2^3)/3)
u(x, 0) = w; u(0, t) = w; u(1, t) = w
exact u = w
