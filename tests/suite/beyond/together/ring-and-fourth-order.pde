x in [0, 2*pi] periodic; t in [0, 1]
let w = exp(-t)*sin(x - t)
u_t + u*u_x + u_xx + u_xxxx = w_t + w*w_x
u(x, 0) = w
exact u = w
