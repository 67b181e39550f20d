x in [0, 1]; t in [0, 1]
q_t + (1 + x)*q_x = 0
let w = sin(3*(log(1 + x) - t))
q(x, 0) = w
q(0, t) = w
exact q = w
