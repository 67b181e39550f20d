# Neuroscience: a stimulus starts a wave of excitation along a fibre, in Nagumo's model.
param a = 0.25   # the threshold

x in [0, 60]
t in [0, 100]

v_t = v_xx + v*(v - a)*(1 - v)

v(x, 0) = exp(-(x/6)^2)
v_x(0, t) = 0
v_x(60, t) = 0

report front = position(v = 0.5)
