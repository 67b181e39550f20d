x in [0, 1]; t in [0, 1]
u_t = (u^2)_xx
let w = 1 + x + 2*t
u(x, 0) = w; u(0, t) = w; u(1, t) = w
exact u = w
