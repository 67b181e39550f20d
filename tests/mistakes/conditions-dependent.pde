x in [0, 1]
t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) + v(1, t) = 1
v_t = v_xx
v(x, 0) = 0
v(0, t) = 0
2*u(1, t) + 2*v(1, t) = 2
