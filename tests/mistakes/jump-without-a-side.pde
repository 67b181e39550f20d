param a = 0.4
x in [0, 1]; t in [0, 1]
u_t = u_xx
u(x, 0) = 0; u(0, t) = 1; u(1, t) = 0
u(a+, t) = 2*u(a-, t)
report there = u(a, t)
