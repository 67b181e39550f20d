r in [0, 1]
let lap(f) = (r*f_r)_r/r
lap(lap(w)) = 64
w(1) = w_r(1) = 0
exact w = (1 - r^2)^2
