x in [0, s]; t in [0, 0.5]
let w = exp(x + t - 1) - x - t
u_t = u_xx - 1
u(x, 0) = w; s(0) = 1
u_x(0, t) = w_x; u(s, t) = 0; u_x(s, t) = 0
exact u = w; exact s = 1 - t
