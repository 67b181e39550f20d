# A solid is eaten by a solute that diffuses.
let B = 1 + exp(-t)*cos(pi*x); let S = exp(-t - (1 - exp(-t))*cos(pi*x))
x in [0, 1]; t in [0, 1]
b_t = b_xx - b*s + B_t - B_xx + B*S
s_t = -b*s
b(x, 0) = B; s(x, 0) = 1
b_x(0, t) = 0; b_x(1, t) = 0
exact b = B; exact s = S
