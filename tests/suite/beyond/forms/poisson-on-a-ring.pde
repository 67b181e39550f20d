x in [0, 2] periodic
u_xx = cos(pi*x)
integral(u) = 0
exact u = -cos(pi*x)/pi^2
