x in [0, s]; t in [1, 5]
u_t = u_xx
s_t = -u_x(s, t)
u(x, 1) = exp(1 - x) - 1; s(1) = 1
u(0, t) = exp(t) - 1; u(s, t) = 0
stop when s > 1.7
exact u = exp(t - x) - 1; exact s = t
