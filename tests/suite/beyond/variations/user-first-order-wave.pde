x in [0, 1]; t in [0, 1.3]
u_t = v; v_t = u_xx
u(x, 0) = sin(pi*x); v(x, 0) = 0
u(0, t) = u(1, t) = v(0, t) = v(1, t) = 0
exact u = sin(pi*x)*cos(pi*t)
