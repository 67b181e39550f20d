param D = 2 3
x in [0, 1]
t in [0, 1]
u_t = D*u_xx + 2u
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
report m = integrl(u)
