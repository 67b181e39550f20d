param b = 10.938702772122106
x in [0, 1]
u_xx + exp(u) = 0
u(0) = u(1) = 0
guess u = 16*x*(1 - x)
exact u = -2*log(cosh((x - 0.5)*b/2)/cosh(b/4))
