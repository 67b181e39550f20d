r in [0, 2]
(r^2*u_r)_r/r^2 + u = 0
u(0) = 1
exact u = sin(r)/r
