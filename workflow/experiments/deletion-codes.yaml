# The best bounds that we can certify on the two largest graphs of single-deletion codes. It takes about 75 minutes
# of one core. α(1dc.2048) is 172, and 1dc.4096 is open between 316 and 320.
name: deletion-codes
title: Certified bounds for single-deletion codes
certify: true

comparisons:
  length-11:
    title: 1dc.2048
    instances: [1dc.2048]
    bounds:
      - {relaxation: lp, time_limit: 60}
      - {relaxation: theta, options: {tol: 1.0e-4}, time_limit: 300}
      - {relaxation: schrijver, options: {tol: 1.0e-4}, time_limit: 300}
      - {relaxation: lasserre, options: {basis: 5000}, time_limit: 900}

  length-12:
    title: 1dc.4096
    instances: [1dc.4096]
    bounds:
      - {relaxation: lp, time_limit: 120}
      - {relaxation: theta, options: {tol: 1.0e-4}, time_limit: 600}
      - {relaxation: schrijver, options: {tol: 1.0e-4}, time_limit: 1200}
      - {relaxation: lasserre, options: {basis: 6000}, time_limit: 1200}
