x in [0, 1]
t in [0, 1]
du/dt = d2u/dx2
u(x, 0) = sin(pi*x)
u(0, t) = u(1, t) = 0
