x in [sin(t)/2, 1 + t]; t in [0, 1]
let w = exp(-t)*cos(x)
(1 + u^2)*u_t = u_xx + w^2*w_t
u(x, 0) = w; u_x(sin(t)/2, t) = w_x; u(1 + t, t) = w
exact u = w
