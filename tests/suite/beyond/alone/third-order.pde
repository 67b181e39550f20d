x in [0, 1]; t in [0, 0.5]
u_t + u_xxx = 0
let w = sin(2*x + 8*t)
u(x, 0) = w; u(0, t) = w; u(1, t) = w; u_x(1, t) = w_x
exact u = w
