x in [0, 1]; t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
param Q = 1
let loss = 2*Q
when t > 0.5: Q = 0
when t > 0.6: loss = 0
