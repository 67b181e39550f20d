x in [0, 1]; t in [0, 0.1]
u_t + q_x = 0
q = -2*u_x
u(x, 0) = cos(pi*x/2)
q(0, t) = 0; u(1, t) = 0
exact u = exp(-pi^2*t/2)*cos(pi*x/2); exact q = pi*exp(-pi^2*t/2)*sin(pi*x/2)
