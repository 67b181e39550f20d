param L = inf
x in [0, L]
u_xx = u
u(0) = 1
