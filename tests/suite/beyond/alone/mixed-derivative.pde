x in [0, 1]; t in [0, 1]
u_t - u_xxt + u_x = 0
let w = sin(2*x - 0.4*t)
u(x, 0) = w; u(0, t) = w; u(1, t) = w
exact u = w
