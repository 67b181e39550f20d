# Chemistry: two solutions meet and react, A + B -> C, in a thin zone that drifts towards the weaker.
param k = 1e4
param b0 = 0.5

x in [-10, 10]
t in [0, 2]

a_t = a_xx - k*a*b
b_t = b_xx - k*a*b

a(x, 0) = if(x < 0, 1, 0)
b(x, 0) = if(x < 0, 0, b0)
a_x(-10, t) = a_x(10, t) = 0
b_x(-10, t) = b_x(10, t) = 0

output t = 0.1, 0.5, 1, 2
report rate = k*a*b
report front = position(a = b)
