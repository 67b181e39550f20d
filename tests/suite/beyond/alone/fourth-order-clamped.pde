x in [0, 1]; t in [0, 0.1]
u_t = -u_xxxx
let w = exp(-16*t)*sin(2*x + 1)
u(x, 0) = w; u(0, t) = w; u(1, t) = w; u_x(0, t) = w_x; u_x(1, t) = w_x
exact u = w
