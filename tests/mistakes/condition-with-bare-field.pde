param k = 1; param h = 5
x in [0, 1]
t in [0, 1]
T_t = k*T_xx
T(x, 0) = 100
-k*T_x(0, t) = h*(T - 20)
T(1, t) = 100
