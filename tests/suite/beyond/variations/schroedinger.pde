x in [0, 1]; t in [0, 0.2]
a_t = -b_xx; b_t = a_xx
a(x, 0) = sin(pi*x); b(x, 0) = 0
a(0, t) = a(1, t) = b(0, t) = b(1, t) = 0
exact a = sin(pi*x)*cos(pi^2*t); exact b = -sin(pi*x)*sin(pi^2*t)
