x in [0, 1]; t in [0, 1]
i*psi_t = -psi_xx
psi(0, t) = 0
