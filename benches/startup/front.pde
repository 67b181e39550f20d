# A travelling front, with data from a formula.
param eps = 1e-3
let w = 1/(1 + exp((x - 0.3 - t/2)/(2*eps))) + 0.1*tanh(x)^2
x in [0, 1]
t in [0, 1]
u_t + u*u_x = eps*u_xx + 0.1*sin(pi*x)
u(x, 0) = w
u(0, t) = w
u(1, t) = w
