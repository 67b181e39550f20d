x in [0, 1]
t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
v_t = v_xx + u
v(x, 0) = 0
v(0, t) = 0
u_x(1, t) = 0
