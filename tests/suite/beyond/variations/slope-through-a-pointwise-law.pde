x in [0, 1]; t in [0, 1]
let w = 1 + x + 2*t
u_t = p_xx
p = u^2
u(x, 0) = w; u_x(0, t) = 1; u(1, t) = w
exact u = w
