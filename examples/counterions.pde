# Ions between two charged walls settle into double layers; the potential has no time derivative.
# Lengths are in half-gaps and potentials in kT/e.
param charge = 2   # on each wall

let J = -(n_x + n*phi_x)

x in [-1, 1]
t in [0, 2]

n_t + J_x = 0
phi_xx = -n

n(x, 0) = charge
at x = -1: J = 0
at x = 1: J = 0
phi(-1, t) = phi(1, t) = 0

report middle = n(0, t)
