param a = 1; param b = 2
x in [0, 1]
u_xx = (a)(b)
u(0) = u(1) = 0
