x in [0, 1]; t in [0, 0.2]
let w = 1 + exp(-t)*cos(x)
u_t = p_xx + (w + w^3)_t - w_xx
p + p^3 = u
u(x, 0) = w + w^3; p(0, t) = w; p(1, t) = w
exact p = w
