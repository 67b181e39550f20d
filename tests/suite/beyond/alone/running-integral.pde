x in [0, 1]; t in [0, 1]
let w = exp(-t)*cos(x)
u_t = u_xx + integral(u, x, 1) - exp(-t)*(sin(1) - sin(x))
u(x, 0) = w; u(0, t) = w; u(1, t) = w
exact u = w
