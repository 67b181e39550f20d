param n = 3
param D = [1, 2]
x in [0, 1]; t in [0, 1]
c[j]_t = D[j]*c[j]_xx - c[j + 1]  for j in 1:n
c[j](x, 0) = 1  for j in 1:n
c[j](0, t) = c[j](1, t) = 0  for j in 1:n
