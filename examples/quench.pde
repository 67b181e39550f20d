# Heat transfer: a steel plate is quenched in oil. SI units, with temperatures in Celsius.
param k = 40          # conductivity
param rho_c = 3.6e6   # heat capacity of a unit of volume
param h = 2000        # heat transfer coefficient of the surface
param L = 0.02        # half the thickness
param T_oil = 60

x in [0, L]
t in [0, 120]

rho_c*T_t = k*T_xx

T(x, 0) = 850
T_x(0, t) = 0
at x = L: -k*T_x = h*(T - T_oil)

report core = T(0, t)
report surface = T(L, t)
