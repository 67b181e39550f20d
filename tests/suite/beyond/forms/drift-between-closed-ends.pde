x in [0, 1]
u_xx + u_x = -pi^2*cos(pi*x) - pi*sin(pi*x)
u_x(0) = u_x(1) = 0
integral(u) = 0
exact u = cos(pi*x)
