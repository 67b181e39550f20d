x in [0, 1 + t]; t in [0, 1]
let w = exp(-t)*cos(x)
u_t = u_xx
b_t = -u
u(x, 0) = w; b(x, 0) = w; u_x(0, t) = 0; u(1 + t, t) = w; b(1 + t, t) = w
exact u = w; exact b = w
