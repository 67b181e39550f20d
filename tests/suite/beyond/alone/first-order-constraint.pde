x in [0, 1]; t in [0, 0.1]
rho_t = rho_xx
E_x = rho
rho(x, 0) = cos(pi*x)
rho_x(0, t) = rho_x(1, t) = 0
E(1, t) = 0
exact rho = exp(-pi^2*t)*cos(pi*x); exact E = exp(-pi^2*t)*sin(pi*x)/pi
