# The limits of results/reference/wilson. Give this file after the experiment's. Every row is run, and has one
# limit for all its columns. Estimate: 4.8 core-hours, of which Table 4.1 takes 1.6, the searches 3.0, and the
# threads and certificates 0.2. That counts the runs that use up their limit.
certify: true
certify_time_limit: 60
comparisons:
  theta:
    time_limit: 100
    time_limits:
      # The first graph of each large BHOSLIB family stands for the other four.
      - {seconds: 40, graphs: [frb5*]}
      - {seconds: 300, graphs: [frb50-23-1, frb53-24-1]}
      - {seconds: 500, graphs: [frb56-25-1, frb59-26-1]}
      # No method of the thesis would finish these in a time that we can afford.
      - {seconds: 60, graphs: [1dc.1024, 2dc.1024, 1zc.2048, p_hat700-2, p_hat1000-2, p_hat1500-1, p_hat1500-3]}
      - {seconds: 10, graphs: [1dc.2048, 1et.2048, 1tc.2048, 2dc.2048, 1zc.4096, keller6, MANN_a81, p_hat1500-2]}
  search:
    # A row that the thesis finished within 3,000 s gets about three times what bpm should need, or more.
    time_limit: 120
    time_limits:
      - {seconds: 240, graphs: [brock200_*, sanr200_0.7]}
      - {seconds: 300, graphs: [brock400_2, brock400_3, hamming10-2, MANN_a45]}
      - {seconds: 450, graphs: [sanr400_0.7, san1000, keller5, p_hat1000-1]}
      - {seconds: 600, graphs: [brock800_*, hamming10-4, p_hat500-*, p_hat700-*, p_hat1000-3, sanr400_0.5]}
      - {seconds: 900, graphs: [MANN_a27, sanr200_0.9]}
      # The thesis needed more than 3,000 s for these, or did not finish.
      - {seconds: 30, graphs: [brock400_1, "frb30-15-[1245]", keller6, p_hat1000-2, p_hat1500-*]}
  threads: {time_limit: 150}
