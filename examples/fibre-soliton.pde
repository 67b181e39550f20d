# A second-order soliton breathes as it travels down an optical fibre
# The nonlinear Schrödinger equation: t is the distance along the fibre, and x the time within the pulse.
param N = 2

x in [-inf, inf]
t in [0, pi/2]

i*A_t + A_xx/2 + abs(A)^2*A = 0

A(x, 0) = N*sech(x)

report peak_power = abs(A(0, t))^2
report energy = integral(abs(A)^2)
