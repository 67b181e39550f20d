# A kiln wall of firebrick and insulation is fired for three days and left to cool: layers and a switch.
# SI units and degrees Celsius.
param joint = 0.1
param L = 0.15
param h = 10
param firing = 72*3600

let k = if(x < joint, 1.2, 0.15)
let rho_c = if(x < joint, 2e6, 4e5)

x in [0, L]
t in [0, 96*3600]

rho_c*T_t = (k*T_x)_x

T(x, 0) = 20
T(0, t) = if(t < firing, 1000, 20)
at x = L: -k*T_x = h*(T - 20)

report loss = h*(T(L, t) - 20)
output every 6*3600
