x in [0, 1]
u_xx + lambda*u = 0
u(0) = u(1) = 0; u_x(0) = pi
guess u = 4*x*(1 - x); guess lambda = 8
exact u = sin(pi*x); exact lambda = pi^2
