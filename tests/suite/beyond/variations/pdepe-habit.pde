x in [0, 1]; t in [0, 0.1]
u_t = u_xx; s_t = u
u(x, 0) = sin(pi*x); s(x, 0) = 0
u(0, t) = u(1, t) = 0; s(0, t) = 0; s_x(1, t) = 0
exact s = sin(pi*x)*(1 - exp(-pi^2*t))/pi^2
