# Cars run into a queue, whose tail travels back as a shock: a conservation law without diffusion.
# Kilometres, hours and cars per kilometre.
param top_speed = 100
param jam = 120

let flow = top_speed*rho*(1 - rho/jam)

x in [0, 10]
t in [0, 0.25]

rho_t + flow_x = 0

rho(x, 0) = if(x < 8, 30, 114)
rho(0, t) = 30
rho(10, t) = 114

report tail = position(rho = 72)
