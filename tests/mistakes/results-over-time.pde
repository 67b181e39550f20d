x in [0, 1]; t in [0, 1]
u_t = u_xx - maximum(u, t)
u(x, 0) = sin(pi*x); u(0, t) = u(1, t) = 0
report first = time(u > 0.5)
report worst = argmax(u, t)
