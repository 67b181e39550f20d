x in [0, 2*pi] periodic; t in [0, 1]
u_t = u_xxxxxx
u(x, 0) = sin(x)
exact u = exp(-t)*sin(x)
