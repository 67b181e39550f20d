# Ice grows on a lake from no thickness at all, until it will bear a skater: a moving end.
# SI units and degrees Celsius; z is the depth.
param k = 2.2
param rho = 917
param cp = 2100
param latent = 3.34e5

z in [0, s]
t in [0, 7*86400]

rho*cp*T_t = k*T_zz
rho*latent*s_t = k*T_z(s, t)

s(0) = 0
T(z, 0) = 0
T(0, t) = -10
T(s, t) = 0

stop when s > 0.15
