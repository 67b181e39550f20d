x in [0, 1]
y_x = 1 + y^2
y(0) = 0
exact y = tan(x)
