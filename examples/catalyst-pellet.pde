# A steady balance of diffusion and reaction in a spherical catalyst pellet, and its effectiveness.
param thiele = 5
param order = 1

r in [0, 1]

c_rr + 2/r*c_r = thiele^2*c^order

c(1) = 1

report effectiveness = 3*c_r(1)/thiele^2
