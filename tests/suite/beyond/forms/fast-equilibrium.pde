x in [0, 1]
t in [0, 0.1]
c_t = c_xx - R
s_t = R
s = 2*c
c(x, 0) = sin(pi*x)
s(x, 0) = 2*sin(pi*x)
c(0, t) = c(1, t) = 0
exact c = sin(pi*x)*exp(-pi^2*t/3)
