x in [0, 1]; t in [0, 0.5]
let w = sin(2*x + t)
u_t + (u^2/2 - 0.1*u_x + u_xx)_x = w_t + (w^2/2 - 0.1*w_x + w_xx)_x
u(x, 0) = w; u(0, t) = w; u(1, t) = w; u_x(1, t) = w_x
exact u = w
