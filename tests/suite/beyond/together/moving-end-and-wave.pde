x in [0, 1 + t/4]; t in [0, 1]
u_tt = u_xx
let w = sin(2*x)*cos(2*t)
u(x, 0) = w; u_t(x, 0) = 0; u(0, t) = 0; u(1 + t/4, t) = w
exact u = w
