r in [0, 1]; t in [0, 0.1]
u_t = u_rr + u_r/r
let w = exp(-9*t)*besselj0(3*r)
u(r, 0) = w; u(1, t) = w
exact u = w
