x in [0, 1]; t in [0, 1]
let w = exp(-t)*cos(x)
u_t = u_xx + u(0.3, t)*u_x(1, t) - w(0.3, t)*w_x(1, t) + u_xx(0.5, t) - w_xx(0.5, t)
u(x, 0) = w; u(0, t) = w; u_x(1, t) + u(0.6, t) = w_x + w(0.6, t)
exact u = w
