param b = 0.1
x in [0, 1]
t in [0, 1]
u_tt = (u_x + b*u_xtt)_x
u(x, 0) = sin(pi*x/2)
u_t(x, 0) = 0
u(0, t) = 0
at x = 1: u_x + b*u_xtt = 0
exact u = sin(pi*x/2)*cos(pi/2*t/sqrt(1 + b*pi^2/4))
