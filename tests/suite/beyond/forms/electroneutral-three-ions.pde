param z1 = 1
param z2 = 1
param z3 = -1
x in [0, 1]
t in [0, 0.1]
a_t = (a_x + z1*a*phi_x)_x
b_t = (b_x + z2*b*phi_x)_x
n_t = 3*(n_x + z3*n*phi_x)_x
z1*a + z2*b + z3*n = 0
a(x, 0) = (2 + sin(pi*x))/2
b(x, 0) = (2 + sin(pi*x))/2
n(x, 0) = 2 + sin(pi*x)
a(0, t) = a(1, t) = b(0, t) = b(1, t) = 1
phi(0, t) = phi(1, t) = 0
let c = 2 + sin(pi*x)*exp(-1.5*pi^2*t)
exact n = c
exact phi = 0.5*log(c/2)
