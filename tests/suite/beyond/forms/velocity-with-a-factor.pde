x in [0, 1]
t in [0, 1]
let w = sin(x + 0.3)*cos(t)
2*u_t = v
v_t = 2*u_xx + 0.1*v_xx + 2*w_tt - 2*w_xx - 0.2*w_xxt
u(x, 0) = w
v(x, 0) = 2*w_t
u(0, t) = w
u(1, t) = w
exact u = w
