x in [0, 1]; t in [0, 1]
c_t = c_xx
b_t = b_xx  for x in [0, 0.4]
c(x, 0) = 0; b(x, 0) = 1
c(0, t) = 1; c_x(1, t) = 0
b(0, t) = 1; b(1, t) = 0
