param b = 0.01
x in [0, 1]
t in [0, 0.3]
u_tt + u_xxxx = b*u_xxtt
u(x, 0) = sin(pi*x)
u_t(x, 0) = 0
u(0, t) = u(1, t) = 0
u_xx(0, t) = u_xx(1, t) = 0
exact u = sin(pi*x)*cos(pi^2*t/sqrt(1 + b*pi^2))
