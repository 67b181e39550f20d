# An egg boils until its centre reaches 65 degrees: an event ends the run.
# SI units and degrees Celsius.
param R = 0.022
param kappa = 1.6e-7
param fridge = 4

r in [0, R]
t in [0, 1800]

T_t = kappa*(T_rr + 2/r*T_r)

T(r, 0) = fridge
T(R, t) = 100

report centre = T(0, t)
stop when centre > 65
