r in [0, 1]
(r^2*c_r)_r/r^2 = 9*c
c(1) = 1
exact c = if(r > 0, sinh(3*r)/r, 3)/sinh(3)
