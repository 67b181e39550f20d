x in [0, 1]
t in [0, 1]
u_t = D*u_xx
u(0, t) = 0
report m = integral(u, 0)
