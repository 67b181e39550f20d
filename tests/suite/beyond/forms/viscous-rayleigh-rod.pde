let w = sin(x + 0.3)*cos(t)
x in [0, 1]
t in [0, 1]
u_tt = u_xx + 0.2*u_xxt + 0.1*u_xxtt + w_tt - w_xx - 0.2*w_xxt - 0.1*w_xxtt
u(x, 0) = w
u_t(x, 0) = w_t
u(0, t) = w
u(1, t) = w
exact u = w
