x in [0, 1]
2*y(0) = 0
2*y(1) = 2
(2*y)_xx = 0
exact y = x
