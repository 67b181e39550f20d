# Diffusion across a film to an electrode: the finite-length Warburg impedance, in ohm square metres.
#
#   escarp response warburg.pde --input j --frequencies 'logspace(-3, 3, 61)'
param j = 1                 # current density, A/m^2
param D = 1e-9; param film = 1e-4; param bulk = 10
param F = 96485.33; param RT = 2478.96

x in [0, film]
t in [0, 30]

c_t = D*c_xx

c(x, 0) = bulk
-D*c_x(0, t) = j/F
c(film, t) = bulk

report E = RT/F*log(c(0, t)/bulk)
