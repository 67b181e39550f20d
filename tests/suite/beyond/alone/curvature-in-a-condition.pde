x in [0, 1]; t in [0, 1]
u_t = u_xx + u_x
let w = exp(-4*t)*sin(2*(x + t))
u(x, 0) = w; u(0, t) = w; u_xx(1, t) = w_xx
exact u = w
