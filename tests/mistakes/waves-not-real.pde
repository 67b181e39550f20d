x in [0, 1] periodic
t in [0, 1]
u_t = v_x
v_t = -u_x
u(x, 0) = sin(2*pi*x)
v(x, 0) = 0
