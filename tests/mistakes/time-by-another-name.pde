x in [0, 1]
tau in [0, 1]
u_tau = u_xx
u(x, 0) = 1
u(0, tau) = u(1, tau) = 0
