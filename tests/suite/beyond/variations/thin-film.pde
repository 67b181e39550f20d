x in [0, pi]; t in [0, 1]
let w = 1 + 0.3*exp(-t)*cos(x)
h_t + (h^3*h_xxx)_x = w_t + (w^3*w_xxx)_x
h(x, 0) = w
h_x(0, t) = h_x(pi, t) = h_xxx(0, t) = h_xxx(pi, t) = 0
exact h = w
