# The limits of results/reference/bounds. Give this file after the experiment's. Estimate: 1.3 core-hours,
# certificates included, since on most of the 47 graphs two or three relaxations use up their limit.
certify: true
certify_time_limit: 30
comparisons:
  relaxations: {time_limit: 30}
  optima: {time_limit: 120}
