let w = 0.3*sin(x + 0.3-t)
x in [0, 1]
t in [0, 1]
u_tt = u_xx + (u^2)_xx + u_xxtt + w_tt - w_xx - (w^2)_xx - w_xxtt
u(x, 0) = w
u_t(x, 0) = w_t
u(0, t) = w
u(1, t) = w
exact u = w
