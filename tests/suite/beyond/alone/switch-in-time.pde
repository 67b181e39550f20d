x in [0, 1]; t in [0, 0.3]
u_t = if(t < 0.13, 1, 0.2)*u_xx
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
exact u = exp(-pi^2*min(t, 0.13 + 0.2*(t - 0.13)))*sin(pi*x)
