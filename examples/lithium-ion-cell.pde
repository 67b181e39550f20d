# The model of Doyle, Fuller and Newman for a lithium-ion cell: a charge, a hold at 4.1 V, a rest and a discharge.
# The data are those of an LG M50 cell (Chen et al. 2020), in SI units. n is the graphite electrode, and p the oxide one.
param F = 96485.33; param VT = 0.0256926; param area = 0.1027
param charging = 2.5; param discharging = 5; param pause = 1800    # amperes and seconds
param x1 = 85.2e-6; param x2 = 97.2e-6; param L = 172.8e-6        # the separator lies between x1 and x2
param Rn = 5.86e-6; param Dn = 3.3e-14; param cn = 33133; param kn = 6.48e-7; param sigma_n = 215
param Rp = 5.22e-6; param Dp = 4e-15;   param cp = 63104; param kp = 3.42e-6; param sigma_p = 0.18
param an = 3*0.75/Rn; param ap = 3*0.665/Rp                       # the particles' surface in a cubic metre
param transference = 0.2594

x in [0, L]
r in [0, 1] at each x    # the fraction of a particle's radius
t in [0, 15000]

# Open-circuit potentials, by the fraction of the sites that hold lithium.
let Un(y) = 0.2482 + 1.9793*exp(-39.3631*y) - 0.0909*tanh(29.8538*(y - 0.1234)) -
    0.04478*tanh(14.9159*(y - 0.2769)) - 0.0205*tanh(30.4444*(y - 0.6103))
let Up(y) = 4.4875 - 0.809*y - 0.0428*tanh(18.5138*(y - 0.5542)) -
    17.7326*tanh(15.789*(y - 0.3117)) + 17.5842*tanh(15.9308*(y - 0.312))

# The current that leaves the surface of a particle, by the law of Butler and Volmer.
let exchange(y, overpotential) = 2*sqrt(c*y*(1 - y))*sinh(overpotential/(2*VT))
let jn = kn*cn*exchange(yn(x, 1, t), phin - phi - Un(yn(x, 1, t)))
let jp = kp*cp*exchange(yp(x, 1, t), phip - phi - Up(yp(x, 1, t)))
let j = if(x < x1, an*jn, if(x > x2, ap*jp, 0))

# The electrolyte.
let eps = if(x < x1, 0.25, if(x > x2, 0.335, 0.47))
let molar = c/1000
let D = eps^1.5*(4.862 - 3.972*molar + 0.8794*molar^2)*1e-10
let kappa = eps^1.5*(3.329*molar - 2.51*molar^1.5 + 0.1297*molar^3)
eps*c_t = (D*c_x)_x + (1 - transference)*j/F
(kappa*(phi_x - 2*VT*(1 - transference)*c_x/c))_x = -j
c(x, 0) = 1000
c_x(0, t) = c_x(L, t) = phi_x(0, t) = phi_x(L, t) = 0

# The electrodes, and their particles.
sigma_n*phin_xx = an*jn             for x in [0, x1]
sigma_p*phip_xx = ap*jp             for x in [x2, L]
yn_t = Dn/Rn^2*(r^2*yn_r)_r/r^2     for x in [0, x1]
yp_t = Dp/Rp^2*(r^2*yp_r)_r/r^2     for x in [x2, L]
at r = 1: -cn*Dn/Rn*yn_r = jn/F
at r = 1: -cp*Dp/Rp*yp_r = jp/F
yn(x, r, 0) = 0.1; yp(x, r, 0) = 0.805; guess phip = 3.5
phin(0, t) = phin_x(x1, t) = phip_x(x2, t) = 0
-sigma_p*area*phip_x(L, t) = I

# The protocol. The current I is positive in a discharge.
report V = phip(L, t)
if(stage == 1, I + charging, if(stage == 2, V - 4.1, if(stage == 3, I, I - discharging))) = 0
stage(0) = 1; rested(0) = 0; guess I = -charging
when stage == 1 and V > 4.1: stage = 2
when stage == 2 and I > -0.25: stage = 3, rested = t + pause
when stage == 3 and t > rested: stage = 4
stop when stage == 4 and V < 2.5

output every 600
report stored = -integral(I, t)/3600    # ampere-hours
report graphite = integral(3*integral(r^2*yn, r))/x1
