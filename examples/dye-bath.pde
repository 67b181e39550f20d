# A sheet takes up dye from a stirred bath, whose concentration is a scalar unknown.
# SI units; x = 0 is the middle of the sheet.
param L = 50e-6
param D = 1e-12
param K = 20       # partition coefficient
param bath = 2e-3  # volume for each unit of surface

x in [0, L]
t in [0, 7200]

u_t = D*u_xx
bath*c_t = -D*u_x(L, t)

u(x, 0) = 0
c(0) = 1
u_x(0, t) = 0
u(L, t) = K*c

report total = bath*c + integral(u)
