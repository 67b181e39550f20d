# Johnson 1984: ten moving nodes follow a Burgers front across the interval.
param eps = 0.01

let front = 0.6 - 0.4*tanh(0.2*(x - 0.6*t - 0.125)/eps)

x in [0, 1]
t in [0, 1]

u_t + u*u_x = eps*u_xx

u(x, 0) = front
u(0, t) = front
u(1, t) = front

exact u = front
method mfe(nodes = 10, dt = 5e-4, recovery = quadratic)
