x in [-1, 1]
-u_xx = (delta(x))_x
u(-1) = u(1) = 0
report source = delta(x)
