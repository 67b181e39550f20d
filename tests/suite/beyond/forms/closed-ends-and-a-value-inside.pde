x in [0, 1]
u_xx = cos(pi*x)
u_x(0) = u_x(1) = 0
u(0.5) = 0
exact u = -cos(pi*x)/pi^2
