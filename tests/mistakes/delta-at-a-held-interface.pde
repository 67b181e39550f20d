x in [0, 2]
-u_xx = delta(x - 1)
u(0) = u(2) = 0; u_x(1+) = 2*u_x(1-)
