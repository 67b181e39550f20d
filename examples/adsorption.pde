# A carbon bed strips a solute from water until it is spent: transport, and a solid that stays put.
# Metres, hours and kg/m^3. The kinetics are those of Bohart and Adams.
param v = 10       # speed of the water
param k = 20       # rate constant
param feed = 0.1
param capacity = 5

x in [0, 1]
t in [0, 8]

c_t + v*c_x = -k*c*b
b_t = -k*c*b

c(x, 0) = 0
b(x, 0) = capacity
c(0, t) = feed*(1 - exp(-(t/0.05)^2))   # the valve takes a few minutes to open

report outlet = c(1, t)/feed
