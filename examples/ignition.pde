# Thermal ignition in a slab (Bratu's problem): past a fold at lam = 3.5138 there is no steady state.
#
#   escarp branch ignition.pde --vary lam=0:4
param lam = 1

x in [0, 1]
t in [0, 2]

u_t = u_xx + lam*exp(u)

u(x, 0) = 0
u(0, t) = u(1, t) = 0

report centre = u(0.5, t)
