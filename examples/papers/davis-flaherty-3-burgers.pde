# Davis and Flaherty 1981, Example 3: ten moving elements resolve the layer of Burgers' equation.
# With mesh = uniform the solution oscillates.
param eps = 5e-3

x in [0, 1]
t in [0, 1]

u_t = -u*u_x + eps*u_xx

u(x, 0) = sin(pi*x)
u(0, t) = 0
u(1, t) = 0

method spacetime(degree = 3, elements = 10, dt = 0.01)
