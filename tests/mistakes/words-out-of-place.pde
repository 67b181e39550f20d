x in [0, 1]; t in [0, 1]
u_t = u_xx + on
on = 0 when t > 3
report curve = u vs t
for j in 1:3
