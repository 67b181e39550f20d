x in [0, 1]; t in [0, 0.2]
u_t = u_xx + maximum(u)*sin(pi*x)
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
exact u = exp((1 - pi^2)*t)*sin(pi*x)
