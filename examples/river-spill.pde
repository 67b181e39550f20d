# A spill drifts down a river to a water intake: when must it close, and how bad does it get?
# Kilometres, hours and mg/l.
param v = 1.8; param D = 0.25; param k = 0.05; param intake = 12; param limit = 0.5

x in [-10, 50]
t in [0, 12]

c_t + v*c_x = D*c_xx - k*c

c(x, 0) = 10*exp(-x^2)
c(-10, t) = 0; c_x(50, t) = 0

report closes = time(c(intake, t) > limit)
report peak = maximum(c(intake, t), t)
report worst = argmax(c(intake, t), t)
report exposure = integral(c(intake, t), t)
