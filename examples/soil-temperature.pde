# The daily wave of temperature sinks into the soil, driven by a table of hourly values.
# Metres, hours and degrees Celsius. The table is made up: a sine wave, rounded as a logger would.
param kappa = 1.8e-3

let surface = table("soil-temperature.csv", "hour", "temp", "smooth")

z in [0, 1]
t in [0, 96]

T_t = kappa*T_zz

T(z, 0) = 15
T(0, t) = surface(t)
T_z(1, t) = 0

report probe = T(0.1, t)
output every 1
