param T_r = 300
r in [0, 1]
t in [0, 1]
T_t = T_rr + 2/r*T_r
T(r, 0) = 400
T(1, t) = T_r
