x in [0, 1]; t in [0, 1]
let w = exp(-t)*cos(x)
u_t = u_xx
u(x, 0) = w; u_x(0, t) = 0; integral(u) = exp(-t)*sin(1)
exact u = w
