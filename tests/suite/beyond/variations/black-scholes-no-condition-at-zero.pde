S in [0, 2]; t in [0, 1]
V_t = 0.02*S^2*V_SS + 0.05*S*V_S - 0.05*V
V(S, 0) = S^2; V(2, t) = 4*exp(0.09*t)
exact V = S^2*exp(0.09*t)
