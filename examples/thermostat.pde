# A thermostat with a dead band heats a room behind a wall of brick and insulation
# SI units and degrees Celsius, for each square metre of wall.
param h_in = 8; param h_out = 25; param C_air = 6e4; param Q = 60

let k = if(x < 0.1, 0.7, 0.04)
let rho_c = if(x < 0.1, 1.5e6, 4e4)

x in [0, 0.18]
t in [0, 86400]

rho_c*T_t = (k*T_x)_x
C_air*air_t = Q*on - h_in*(air - T(0, t))

T(x, 0) = 15; air(0) = 15; on(0) = 1
at x = 0: -k*T_x = h_in*(air - T)
at x = 0.18: -k*T_x = h_out*(T - 5*sin(2*pi*t/86400))

when air > 20.5: on = 0
when air < 19.5: on = 1

report watt_hours = integral(Q*on, t)/3600
