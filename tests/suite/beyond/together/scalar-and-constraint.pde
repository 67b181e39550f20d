x in [0, 1]; t in [0, 1]
u_t = u_xx + G
integral(u) = 2*(1 + t)/3
u(x, 0) = 1 - x^2; G(0) = 0
u_x(0, t) = 0; u(1, t) = 2*t/3
exact u = 1 - x^2 + 2*t/3; exact G = 8/3
