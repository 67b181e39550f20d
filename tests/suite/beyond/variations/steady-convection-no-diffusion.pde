x in [0, 1]
(2*c)_x = -c^2
T_xx - T_x = -c + w_xx - w_x + 1/(1 + x/2)
let w = cos(x)
c(0) = 1; T(0) = 1; T_x(1) = w_x
exact c = 1/(1 + x/2); exact T = w
