# The limits of results/reference/wilson. Give this file after the experiment's. Every row is run, and has one
# limit for all its columns. Estimate: 5.0 core-hours, of which Table 4.1 takes 1.5, the searches 3.3, and the
# threads and certificates 0.2. That counts the runs that use up their limit.
certify: true
certify_time_limit: 60
comparisons:
  theta:
    time_limit: 60
    time_limits:
      # Of the twenty largest BHOSLIB graphs, two get the time that bpm-plain needs.
      - {seconds: 35, graphs: [frb5*]}
      - {seconds: 300, graphs: [frb50-23-1, frb53-24-1]}
      # No solver would finish these in a time that we can afford.
      - {seconds: 10, graphs: [1dc.2048, 1et.2048, 1tc.2048, 2dc.2048, 1zc.4096, keller6, MANN_a81, p_hat1500-2]}
  search:
    # The rows that the thesis finished within 3,000 s get twice what bpm should need, or more. Only
    # san1000, frb30-15-3, MANN_a27 and MANN_a45 are not expected to finish.
    time_limit: 120
    time_limits:
      - {seconds: 150, graphs: [brock400_4, MANN_a27]}
      - {seconds: 200, graphs: [brock200_*, sanr200_0.7]}
      - {seconds: 400, graphs: [brock400_2, brock400_3, p_hat300-3, san400_0.9_1]}
      - {seconds: 600, graphs: [brock800_*, hamming10-4, p_hat500-*, p_hat700-*, p_hat1000-3, sanr400_*]}
      - {seconds: 1400, graphs: [sanr200_0.9]}
      # The thesis needed more than 3,000 s for these, or did not finish.
      - {seconds: 60, graphs: [hamming10-2, p_hat1000-1]}
      - {seconds: 20, graphs: [brock400_1, "frb30-15-[1245]", keller5, keller6, p_hat1000-2, p_hat1500-*]}
  threads: {time_limit: 150}
