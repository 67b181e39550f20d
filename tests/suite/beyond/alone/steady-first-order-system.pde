x in [0, 1]
u_x = v; v_x = -u
u(0) = 0; u(1) = sin(1)
exact u = sin(x); exact v = cos(x)
