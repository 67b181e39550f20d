x in [0, 1]; t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
a(0) = 0
when t > 0.5: u(0, t) = 1
when t > 0.6: a = u
when t > 0.7: a = 1, a = 2
when t > 0.8: heater = 0
