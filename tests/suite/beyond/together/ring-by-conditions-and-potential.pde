x in [0, 2*pi]; t in [0, 1]
let w = 0.5*exp(-t)*sin(x + 1)
u_t = (u^3 - u - u_xx)_xx + w_t - (w^3)_xx
u(x, 0) = w
u(0, t) = u(2*pi, t); u_x(0, t) = u_x(2*pi, t); u_xx(0, t) = u_xx(2*pi, t); u_xxx(0, t) = u_xxx(2*pi, t)
exact u = w
