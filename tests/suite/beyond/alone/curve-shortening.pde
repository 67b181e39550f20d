x in [-1, 1]; t in [0, 1]
u_t = u_xx/(1 + u_x^2)
let w = t - log(cos(x))
u(x, 0) = w; u(-1, t) = w; u(1, t) = w
exact u = w
