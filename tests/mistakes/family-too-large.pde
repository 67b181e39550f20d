param n = 1e8
x in [0, 1]; t in [0, 1]
c[j]_t = c[j]_xx  for j in 1:n
