# A drug diffuses out of a spherical bead; the centre needs no condition.
# SI units.
param R = 0.5e-3
param D = 2e-12

r in [0, R]
t in [0, 8*3600]

c_t = D/r^2*(r^2*c_r)_r

c(r, 0) = 1
c(R, t) = 0

report released = 1 - 3/R^3*integral(r^2*c)
