x in [0, s]; t in [0, 1]
let w = exp(-t)*cos(x)
u_t = u_xx + u(s/2, t) - w(s/2, t)
s_t = integral(u)/(exp(-t)*sin(s))/2
u(x, 0) = w; s(0) = 1; u_x(0, t) = 0; u(s, t) = w
exact u = w; exact s = 1 + t/2
