x in [0, 1]; t in [0, 0.3]
u_t + u_x^2/2 = 0
u(x, 0) = x^2/2
exact u = x^2/(2 + 2*t)
