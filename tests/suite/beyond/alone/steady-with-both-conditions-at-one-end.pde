x in [0, 2]
u_xx + u = 0
u(0) = 0; u_x(0) = 1
exact u = sin(x)
