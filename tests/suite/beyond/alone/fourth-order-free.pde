x in [0, 1]; t in [0, 0.1]
u_t + ((1 + x)*u_xx)_xx = w_t + ((1 + x)*w_xx)_xx
let w = exp(-t)*sin(2*x + 1)
u(x, 0) = w; u(0, t) = w; u_xx(0, t) = w_xx; u_xx(1, t) = w_xx; u_xxx(1, t) = w_xxx
exact u = w
