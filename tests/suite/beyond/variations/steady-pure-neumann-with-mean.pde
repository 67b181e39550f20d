x in [0, 2*pi] periodic
u_xx = cos(x) + c
integral(u) = 0
guess c = 0
exact u = -cos(x)
