x in [0, 1]; t in [0, 1]
let w = exp(-t)*cos(x)
u_t + (integral(u))_t = u_xx - exp(-t)*sin(1)
u(x, 0) = w; u(0, t) = w; u(1, t) = w
exact u = w
