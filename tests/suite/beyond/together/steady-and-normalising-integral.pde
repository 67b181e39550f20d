x in [0, 1]
-psi_xx = E*psi
psi(0) = psi(1) = 0; integral(psi^2) = 1
guess psi = 5*x*(1 - x); guess E = 8
exact psi = sqrt(2)*sin(pi*x); exact E = pi^2
