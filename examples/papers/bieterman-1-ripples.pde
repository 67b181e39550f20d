# Bieterman, Flaherty and Moore 1986, Example 1: ripples that the coarse grid cannot see are carried along.
# With saved_levels = 0 they are lost, and nothing says so.
let ripples(s) = if(0.35 < s < 0.75, (cos(20*pi*(s - 0.45)) - 1)/2, 0)

x in [0, 1]
t in [0, 0.05]

u_t + u_x = 0

u(x, 0) = ripples(x)
u(0, t) = 0

exact u = ripples(x - t)
method local_refinement(tol = 0.01, elements = 10, dt = 0.05, saved_levels = 8)
