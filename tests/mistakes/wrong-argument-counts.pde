let f(a, b) = a*b
x in [0, 1]
t in [0, 1]
u_t = u_xx + f(u) + max(u) + if(x < 1, 2) + log(u, 2)
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
