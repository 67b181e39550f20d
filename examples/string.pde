# A damped string swings in its two lowest modes: a second derivative in time.
# SI units.
param L = 0.65
param c = 143      # 110 Hz
param damping = 20

x in [0, L]
t in [0, 0.02]

y_tt + 2*damping*y_t = c^2*y_xx

y(x, 0) = 2e-3*sin(pi*x/L) + 1e-3*sin(2*pi*x/L)
y_t(x, 0) = 0
y(0, t) = y(L, t) = 0

report pickup = y(L/4, t)
output every 2.5e-4
