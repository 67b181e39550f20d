x in [0, pi]
t in [0, 1]
u_ttt + u_tt = u_xx + u_xxt
u(x, 0) = sin(x)
u_t(x, 0) = 0
u_tt(x, 0) = -sin(x)
u(0, t) = u(pi, t) = 0
exact u = sin(x)*cos(t)
