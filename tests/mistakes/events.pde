x in [0, 1]
t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0
stop when u > 1
stop when maximum(u)
