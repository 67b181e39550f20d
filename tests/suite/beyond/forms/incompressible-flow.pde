x in [0, 1]
t in [0, 1]
u_t + u*u_x = -p_x - u
u_x = 0
u(x, 0) = 0
p(0, t) = 1
p(1, t) = 0
exact u = 1-exp(-t)
exact p = 1-x
