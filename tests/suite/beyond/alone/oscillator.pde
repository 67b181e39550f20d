x in [0, 1]; t in [0, 2]
u_t = u_xx + y_t
y_tt + y = u_x(0, t)
u(x, 0) = 1; y(0) = 1; y_t(0) = 0
u(0, t) = y; u(1, t) = y
exact u = cos(t); exact y = cos(t)
