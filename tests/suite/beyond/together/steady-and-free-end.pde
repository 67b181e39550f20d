x in [0, s]
c_xx = 1
c(0) = 2; c(s) = 0; c_x(s) = 0
guess s = 1.5; guess c = 2*(1 - x/s)^2
exact c = (2 - x)^2/2; exact s = 2
