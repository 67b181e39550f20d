x in [0, 1]
t in [0, 1]
(u_t + u*u_x)_x = u_x^2/2
u(x, 0) = x
u(0, t) = 0
exact u = x/(1 + t/2)
