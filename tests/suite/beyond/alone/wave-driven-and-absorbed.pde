x in [0, 1]; t in [0, 2]
u_tt = u_xx
let w = sin(3*(x - t))
u(x, 0) = w; u_t(x, 0) = w_t
u(0, t) = w; u_t(1, t) + u_x(1, t) = 0
exact u = w
