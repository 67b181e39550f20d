x in [0, 1]; t in [0, 1]
c[j]_t = c[j]_xx + c[j - 1]_x  for j in 1:3
c[j](x, 0) = 1  for j in 1:3
c[j](0, t) = c[j](1, t) = 0  for j in 1:3
