x in [-1, 1]
-u_xx = delta(x)^2
u(-1) = u(1) = 0
