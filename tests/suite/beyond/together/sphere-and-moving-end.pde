r in [0, R]; t in [0, 1]
u_t = (r^2*u_r)_r/r^2
R_t = u_r(R, t)/2
let w = r^2 + 6*t
u(r, 0) = w; R(0) = 1; u(R, t) = w
exact u = w; exact R = exp(t)
