x in [0, 1]
u_xx = j*u
u(0) = 1; u(1) = 0
report a = real(u)
report b = conj(u, 1)
