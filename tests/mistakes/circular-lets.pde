let a = b + 1
let b = 2*a
let f(s) = s*f(s - 1)
x in [0, 1]
t in [0, 1]
u_t = a*u_xx + f(u)
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
