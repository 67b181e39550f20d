x in [0, 1]; t in [0, 1]
u_xt = sin(u)
let w = 4*atan(exp(2*x + t/2 - 1))
u(x, 0) = w; u(0, t) = w
exact u = w
