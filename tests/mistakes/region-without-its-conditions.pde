param a = 0.4
x in [0, 1]; t in [0, 1]
u_t = u_xx
v_t = v_xx + u  for x in [a, 1]
u(x, 0) = 0  for x in [0, 0.7]
v(x, 0) = 0
u(0, t) = 1; u(1, t) = 0; v(1, t) = 0
