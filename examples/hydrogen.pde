# The lowest levels of the hydrogen atom, and their mean radii
# The radial equation in atomic units, for the angular momentum l.
param l = 0

r in [0, inf]

-u_rr/2 + (l*(l + 1)/(2*r^2) - 1/r)*u = E*u

u(0) = 0

eigenvalues E[1:3]

report radius[n] = integral(r*u[n]^2)  for n in 1:3
