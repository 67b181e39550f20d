# Two fields that start level and react.
param eps = 1e-3
let rate = 5*a*exp(1 - 1/b)
x in [-1, 1]
t in [0, 1]
a_t = eps*a_xx - rate + a - a^3
b_t = (sqrt(eps)*b_x)_x + rate
a(x, 0) = 1
b(x, 0) = 1
a_x(-1, t) = 0
a_x(1, t) = 0
b_x(-1, t) = 0
b(1, t) = min(1 + 4*t, 2)
