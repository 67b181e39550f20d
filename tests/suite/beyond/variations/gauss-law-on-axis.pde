r in [0, 1]
(r^2*E)_r/r^2 = 3
E(0) = 0
exact E = r
