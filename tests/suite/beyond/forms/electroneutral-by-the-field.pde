x in [0, 1]
t in [0, 0.1]
p_t = (p_x - p*E)_x
n_t = 3*(n_x + n*E)_x
p = n
p(x, 0) = 2 + sin(pi*x)
n(x, 0) = 2 + sin(pi*x)
p(0, t) = p(1, t) = 2
integral(E) = 0
guess E = 0
let c = 2 + sin(pi*x)*exp(-1.5*pi^2*t)
exact p = c
exact E = -0.5*c_x/c
