x in [0, 1]; t in [0, 1]
u_t = u_xx      for x in [0, 0.6]
u_t = u_xx - u  for x in [0.4, 1]
u(x, 0) = 0; u(0, t) = 1; u(1, t) = 0
