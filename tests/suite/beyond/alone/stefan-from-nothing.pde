param k = 0.5
x in [0, s]; t in [0, 1]
u_t = u_xx
s_t = -u_x(s, t)*k*sqrt(pi)*erf(k)*exp(k^2)
u(x, 0) = 0; s(0) = 0
u(0, t) = 1; u(s, t) = 0
output t = 0.1, 1
exact u = 1 - erf(x/(2*sqrt(t)))/erf(k); exact s = 2*k*sqrt(t)
