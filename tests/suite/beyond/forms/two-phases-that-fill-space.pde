x in [0, 1]
t in [0, 1]
let w = 0.5 + 0.3*cos(pi*x)*exp(-t)
let s = w_t - ((0.1 + 0.2*w)*w_x)_x
a_t + (a*v)_x = 0.1*a_xx + s
b_t + (b*v)_x = 0.3*b_xx - s
a + b = 1
a(x, 0) = w
v(0, t) = 0
a_x(0, t) = a_x(1, t) = 0
exact a = w
exact v = -0.2*w_x
