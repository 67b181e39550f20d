param a = 0.4
x in [0, 1]; t in [0, 1]
c_t = c_xx - c*b
b_t = -c*b  for x in [0, a]
c(x, 0) = 0; b(x, 0) = 1
c(0, t) = 1; c_x(1, t) = 0
