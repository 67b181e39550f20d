x in [0, 1]
t in [0, 1]
q_x = 0
q = -p_x
c_t + q*c_x = 0
c(x, 0) = sin(x)
c(0, t) = sin(-t)
p(0, t) = 1
p(1, t) = 0
exact c = sin(x-t)
