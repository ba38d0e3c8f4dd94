# The limits of results/reference/yildirim, about 9 minutes of one core. Give this file after the experiment's.
certify: true
theta: {time_limit: 30}
comparisons:
  extraction:
    time_limit: 5
    time_limits:  # every row of Table 1 is to be finished
      - {seconds: 120, graphs: ["*"], labels: [yildirim-fan, ipm]}
      - {seconds: 30, graphs: ["*"], labels: [vfa-lookahead]}
