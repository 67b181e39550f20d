x in [0, 1]; t in [0, 1]
u_t = x*(1 - x)*u_xx
u(x, 0) = x^2
exact u = x - exp(-2*t)*x*(1 - x)
