x in [0, 1]; r in [0, 1] at each x; t in [0, 1]
p_t = p_rr + p_xx; p(x, r, 0) = 0
at r = 1: p = 1
