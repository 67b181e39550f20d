x in [0, 1]
t in [0, 0.1]
u_t = u_xx - w
w^3 + w = u^3 + u
guess w = 0
guess m = 1
m = integral(u)
u(x, 0) = sin(pi*x)
u(0, t) = u(1, t) = 0
exact u = sin(pi*x)*exp(-(pi^2 + 1)*t)
