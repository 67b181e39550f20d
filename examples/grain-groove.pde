# Surface diffusion digs a groove where a grain boundary meets a hot surface: fourth order in space.
# The model is that of Mullins. Micrometres and hours.
param B = 0.5      # mobility
param m = 0.1      # slope at the root

x in [0, 30]
t in [0, 10]

y_t = -B*y_xxxx

y(x, 0) = 0
y_x(0, t) = m
y_xxx(0, t) = 0
y_x(30, t) = 0
y_xxx(30, t) = 0

report depth = -y(0, t)
