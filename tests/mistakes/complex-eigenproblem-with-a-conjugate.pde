x in [0, 1]
-u_xx + i*conj(u) = E*u
u(0) = u(1) = 0
eigenvalues E[1:2]
