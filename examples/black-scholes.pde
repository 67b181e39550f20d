# Finance: a European put and its Greeks. Here t is the time left to expiry, in years.
param sigma = 0.2
param r = 0.05
param K = 100

S in [0, 5*K]
t in [0, 1]

V_t = sigma^2/2*S^2*V_SS + r*S*V_S - r*V

V(S, 0) = max(K - S, 0)
V(0, t) = K*exp(-r*t)
V(5*K, t) = 0

output t = 0.25, 0.5, 1
report price = V(K, t)
report delta = V_S(K, t)
report gamma = V_SS(K, t)
