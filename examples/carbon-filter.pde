# A bed of activated carbon takes a solvent out of water, until it breaks through. The solvent crosses a film around
# each grain, is adsorbed by Langmuir's law, and diffuses inwards along the walls of the pores. Metres, hours and grams.
param L = 0.5; param flow = 10; param voids = 0.4; param dispersion = 0.05
param R = 5e-4; param density = 8e5; param Ds = 2e-9; param film = 0.1
param capacity = 0.12; param affinity = 0.05; param feed = 20

z in [0, L]
r in [0, R] at each z
t in [0, 300]

let loading = q(z, R, t)
let uptake = film*(c - loading/(affinity*(capacity - loading)))

voids*c_t + flow*c_z = voids*dispersion*c_zz - 3*(1 - voids)/R*uptake
q_t = Ds*(r^2*q_r)_r/r^2

c(z, 0) = 0; q(z, r, 0) = 0
at z = 0: flow*c - voids*dispersion*c_z = flow*feed
c_z(L, t) = 0
at r = R: density*Ds*q_r = uptake

output every 20
report mean = 3*integral(r^2*q, r)/R^3
report outlet = c(L, t)/feed
report breakthrough = time(outlet > 0.05)
report removed = flow*feed*integral(1 - outlet, t)
