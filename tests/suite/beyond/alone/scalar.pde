# A slab drains into a stirred tank.
param V = -tan(2)/2
x in [0, 1]; t in [0, 0.5]
u_t = u_xx
V*c_t = -u_x(1, t)
u(x, 0) = cos(2*x); c(0) = cos(2)
u_x(0, t) = 0; u(1, t) = c
exact u = exp(-4*t)*cos(2*x); exact c = exp(-4*t)*cos(2)
