# Groundwater: a solute that sorbs and decays enters an aquifer. Metres and days.
param v = 0.5       # the speed of the water
param alpha = 2     # dispersivity
param R = 2.5       # retardation
param lambda = 1e-3 # rate of decay

x in [0, 400]
t in [0, 730]

R*c_t + v*c_x = alpha*v*c_xx - lambda*R*c

c(x, 0) = 0
c(0, t) = 1
c_x(400, t) = 0

report well = c(100, t)
