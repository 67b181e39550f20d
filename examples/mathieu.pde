# Mathieu's equation: the characteristic values for which it has solutions of period 2 pi.
param q = 5

x in [0, 2*pi] periodic

y_xx + (a - 2*q*cos(2*x))*y = 0

eigenvalues a[1:7]

report gap = a[2] - a[1]
