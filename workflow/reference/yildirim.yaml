# The limits of results/reference/yildirim, about 20 minutes of one core. Give this file after the experiment's.
certify: true
comparisons:
  extraction: {time_limit: 150}
