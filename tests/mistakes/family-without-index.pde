param k = 2
x in [0, 1]; t in [0, 1]
c[j]_t = k[j]*c[j]_xx  for j in 1:3
c[j](x, 0) = 1  for j in 1:3
c[j](0, t) = c[j](1, t) = 0  for j in 1:3
report total = sum(c[1], c[2])
report amount = integral(c)
