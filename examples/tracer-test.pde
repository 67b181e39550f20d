# A slug of dye, poured into a river at one instant, passes a station downstream
# Metres, seconds and grams.
param M = 500; param A = 12; param v = 0.4; param D = 3; param station = 800

x in [-inf, inf]
t in [0, 3600]

c_t + v*c_x = D*c_xx

c(x, 0) = M/A*delta(x)

report at_station = c(station, t)
report recovered = integral(A*v*c(station, t), t)
