x in [0, 1]; t in [0, 0.1]
let f = 2 + cos(pi*x)
u_t = u_xx
u(x, 0) = f/integral(f); u_x(0, t) = u_x(1, t) = 0
exact u = 1 + exp(-pi^2*t)*cos(pi*x)/2
