r in [0, 1]; t in [0, 1.2]
p_tt = p_rr + 2/r*p_r
let w = cos(pi*t)*if(r > 0, sin(pi*r)/r, pi)
p(r, 0) = w; p_t(r, 0) = 0; p(1, t) = 0
exact p = w
