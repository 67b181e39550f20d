x in [0, 1]; t in [0, 1]
let D = 2  for x in [0, 0.5]
u_t = D*u_xx
u(x, 0) = 0; u(1, t) = 0
u(0, t) = 1  for x in [0, 0.5]
