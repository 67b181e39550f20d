x in [0, 1]; t in [0, 1]
q_t = 2*q_x - q
let w = exp(-t)*cos(x + 2*t)
q(x, 0) = w
q(1, t) = w
exact q = w
