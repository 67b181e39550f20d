param b = 0.1
x in [0, 1]
t in [0, 1]
u_tt = u_xx + b*u_xxtt
u(x, 0) = sin(pi*x)
u_t(x, 0) = 0
u(0, t) = u(1, t) = 0
exact u = sin(pi*x)*cos(pi*t/sqrt(1 + b*pi^2))
