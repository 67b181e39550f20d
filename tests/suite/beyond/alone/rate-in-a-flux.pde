x in [0, 1]; t in [0, 1]
u_t = ((1 + x)*(u_x + u_xt))_x + w_t - ((1 + x)*(w_x + w_xt))_x
let w = cos(2*x + t)
u(x, 0) = w; u(0, t) = w; u_x(1, t) = w_x
exact u = w
