x in [0, 1]
t in [0, 1]
u_t + u_x = 0
v_t - v_x = 0
u(x, 0) = 0; v(x, 0) = 0
u(1, t) = 1
v(0, t) = 1
