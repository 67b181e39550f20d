param L = 2
x in [0, L]
t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x)
u(0, t) = 0
