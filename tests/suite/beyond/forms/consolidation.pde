x in [0, 1]
t in [0, 0.2]
u_xx = p_x
u_xt = p_xx
u(x, 0) = -2/pi*cos(pi*x/2)
p(0, t) = 0
u_x(0, t) = 0
p_x(1, t) = 0
u(1, t) = 0
exact p = sin(pi*x/2)*exp(-pi^2/4*t)
