# The limits of results/reference/gaar, about 3.5 hours of one core. Give this file after the experiment's.
# Every row is run. The longer limits go to the runs that have a chance to finish within them.
certify: true
certify_time_limit: 60
comparisons:
  bounds: {time_limit: 150}
  search:
    time_limit: 10
    time_limits:
      - seconds: 120
        graphs: [
          ER_100_*, ER_125_25, ER_125_50, ER_150_50, reg_n100_*, rand_n100_*, rand_n200_p003,
          torus9, torus11, torus13, spin5, paley61, c-fat200-5, p_hat300-2,
        ]
      - seconds: 120
        labels: [gaar-th, gaar-ch, gaar-vf, gaar-sh]
        graphs: [ER_125_15, ER_150_25, ER_175_25, ER_175_50, ER_200_50, torus15, torus17, keller4, brock200_2]
      - {seconds: 120, labels: [gaar-ch, gaar-vf, gaar-sh], graphs: [torus19, spin7]}
      - {seconds: 300, labels: [gaar-bd], graphs: [ER_125_15, ER_175_25, ER_175_50, ER_200_50, brock200_2]}
      - seconds: 300
        labels: [gaar-ch, gaar-vf, gaar-sh]
        graphs: [ER_150_15, reg_n200_r4, brock200_3, brock200_4, sanr200_0.7, p_hat300-1]
      - seconds: 900
        labels: [gaar-th]
        graphs: [
          ER_150_15, ER_175_15, ER_200_15, ER_200_25, brock200_*, sanr200_*, sanr400_0.5, san400_0.7_3,
          p_hat300-*, MANN_a27,
        ]
      - {seconds: 400, labels: [gaar-ch], graphs: [torus21, torus23, torus25]}
      - {seconds: 600, labels: [gaar-vf], graphs: [torus21, torus23, spin9]}
      - {seconds: 1200, labels: [gaar-vf], graphs: [torus25]}
      - {seconds: 600, labels: [gaar-sh], graphs: [reg_n200_r4, rand_n200_p004, rand_n200_p005]}
