param d = 0
x in [0, 1 + d]; t in [0, 1]
T_t = (T_x)_x for x in [0, 1]
T_t = (0.1*T_x)_x - b for x in [1, 1 + d]
b_t = T for x in [1, 1 + d]
T(x, 0) = sin(pi*x); T(0, t) = 0; T(1 + d, t) = 0; b(x, 0) = 0
