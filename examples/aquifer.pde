# An aquifer that has long been in balance with its recharge meets a drought
# It is unconfined, and lies between a river and a watershed. Metres and days.
param K = 8; param Sy = 0.15; param L = 500; param river = 5

let recharge = if(t > 0, 2e-4, 1e-3)

x in [0, L]
t in [0, 730]

Sy*h_t = (K*h*h_x)_x + recharge

h(x, 0) = steady
guess h = river
h(0, t) = river
h_x(L, t) = 0

report baseflow = K*river*h_x(0, t)
