x in [0, 2*pi] periodic; t in [0, 1]
u_t + u_xxx - u_xxxxx = 0
u(x, 0) = sin(x)
exact u = sin(x + 2*t)
