x in [-2, 2]
-u_xx = delta(x^2 - 1) + delta(u - 1)
u(-2) = u(2) = 0
