x in [0, 1]; t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
v_xx = u; v(0, t) = v(1, t) = 0
when t > 0.5: v = 0
