param m = 2
r in [0, 1]; t in [0, 1]
u_t = r^-m*(r^m*u_r)_r
let w = r^2 + 2*(m + 1)*t
u(r, 0) = w; u_r(1, t) = 2
exact u = w
