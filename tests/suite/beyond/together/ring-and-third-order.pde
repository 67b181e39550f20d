x in [-20, 20] periodic; t in [0, 1]
u_t + 6*u*u_x + u_xxx = 0
let w = 2*sech(x - 4*t)^2
u(x, 0) = w
exact u = w
