x in [0, 1]; t in [0, 1]
u_tt = 2*u_xx/pi^2 + 2*u_xxt/pi^2
let w = exp(-t)*cos(t)*sin(pi*x)
u(x, 0) = w; u_t(x, 0) = w_t; u(0, t) = u(1, t) = 0
exact u = w
