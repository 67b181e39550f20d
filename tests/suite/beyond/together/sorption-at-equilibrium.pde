x in [0, 1]; t in [0, 0.2]
c_t + q_t = c_xx
q = 2*c
c(x, 0) = sin(pi*x); c(0, t) = c(1, t) = 0
exact c = exp(-pi^2*t/3)*sin(pi*x); exact q = 2*exp(-pi^2*t/3)*sin(pi*x)
