param D = sqrt(-1)
x in [0, 1]
t in [0, 1]
u_t = D*u_xx
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
