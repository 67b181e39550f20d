x in [0, 1]; t in [0, 1]
c[j]_t = c[j]_xx  for j in 1:9
c[1](x, 0) = 1
c[j](0, t) = c[j](1, t) = 0  for j in 1:9
