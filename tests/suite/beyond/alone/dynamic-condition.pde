x in [0, 1]; t in [0, 0.5]
u_t = u_xx
let w = exp(-4*t)*cos(2*x)
u(x, 0) = w; u_x(0, t) = 0
at x = 1: u_t + u_x = w_t + w_x
exact u = w
