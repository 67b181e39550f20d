# Davis and Flaherty 1981, Example 2: a source drives a front to the left.
# The paper uses r1 = r2 = 5, then 100. It does not print sigma; this value reproduces its tables.
param sigma = 5e-3
param r1 = 100
param r2 = r1
let w = tanh(r1*(x - 1) + r2*t)

x in [0, 1]
t in [0, 1]

u_t = sigma*u_xx + w_t - sigma*w_xx

u(x, 0) = w
u(0, t) = w
u(1, t) = w

exact u = w
method spacetime(degree = 3, elements = 20, dt = 0.0025)
