param n = 5; param k = 2
x in [0, 1]; t in [0, 1]
c[j]_t = c[j]_xx
c[j/2](x, 0) = 1  for j in 1:n
c[j](0, t) = 0  for j in [1, n]
c[j](1, t) = k[1 + t]  for j in 1:n
report all = integral(c[j] for j in 1:n)
