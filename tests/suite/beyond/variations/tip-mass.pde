x in [0, 1]; t in [0, 1]
let w = sin(x)*cos(t)
u_tt = u_xx
u(x, 0) = w; u_t(x, 0) = 0; u(0, t) = 0
u_tt(1, t)/tan(1) = -u_x(1, t)
exact u = w
