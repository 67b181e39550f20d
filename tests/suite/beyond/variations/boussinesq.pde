x in [0, 2*pi] periodic; t in [0, 2]
u_tt = u_xx + u_xxtt
u(x, 0) = sin(x); u_t(x, 0) = 0
exact u = sin(x)*cos(t/sqrt(2))
