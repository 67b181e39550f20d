let air = table("nowhere.csv", "hour", "temp")
x in [0, 1]
t in [0, 1]
u_t = u_xx
u(x, 0) = sin(pi*x)
u(0, t) = air(t)
u(1, t) = air
