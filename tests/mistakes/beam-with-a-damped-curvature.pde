x in [0, 1]
t in [0, 5]
w_tt + 0.002*w_xxxxt + w_xxxx = sin(9.8*t)
w(x, 0) = w_t(x, 0) = 0
w(0, t) = w(1, t) = 0
w_xx(0, t) = w_xx(1, t) = 0
