# The limits of results/reference/gaar. Give this file after the experiment's. Every row is run, and has one limit
# for all five methods. Estimate: 4.8 core-hours, of which the runs that use up their limit take 3.6, and the
# certificates 0.3.
certify: true
certify_time_limit: 60
comparisons:
  bounds: {time_limit: 150}
  search:
    time_limit: 60
    time_limits:  # more time goes to the rows on which it lets further methods finish
      - {seconds: 90, graphs: [reg_n200_r4, torus21]}
      - seconds: 120
        graphs: [
          ER_100_*, ER_125_*, ER_150_25, ER_150_50, ER_175_*, reg_n100_*, rand_n100_*, rand_n200_p003, rand_n200_p004,
          torus11, torus13, torus15, torus17, keller4, brock200_2, brock200_3, p_hat300-2, p_hat300-3,
        ]
      - {seconds: 150, graphs: [ER_200_25, brock200_4, p_hat300-1]}
      - {seconds: 200, graphs: [ER_150_15, ER_200_50, brock200_1, sanr200_0.7]}
