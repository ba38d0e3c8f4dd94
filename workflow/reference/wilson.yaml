# The limits of results/reference/wilson, about 3.5 hours of one core. Give this file after the experiment's.
# Every row is run. The longer limits go to the runs that can be expected to finish within them.
certify: true
certify_time_limit: 60
comparisons:
  theta:
    time_limit: 10
    time_limits:
      - seconds: 150
        graphs: [
          "*.64", "*.128", "*.256", "*200_*", c-fat200-*, hamming6-*, hamming8-*, johnson*, keller4,
          1et.512, 1tc.512, 1zc.512, MANN_a9, MANN_a27, p_hat300-3, san400_0.9_1,
        ]
      - {seconds: 150, labels: [ipm], graphs: [1dc.512, 1et.1024, 1tc.1024, hamming10-2, MANN_a45]}
      - seconds: 150
        labels: [bpm-plain]
        graphs: [brock*, c-fat500-1, c-fat500-2, keller5, p_hat300-*, p_hat500-1, p_hat700-1, san400_0.7_3, sanr*, frb3*]
      - {seconds: 300, labels: [bpm], graphs: ["*"]}
      - {seconds: 10, labels: [bpm], graphs: [1dc.2048, 1et.2048, 1tc.2048, 2dc.2048, 1zc.4096, keller6, MANN_a81, p_hat1500-2]}
      - {seconds: 400, labels: [ipm], graphs: [MANN_a81]}
  search:
    time_limit: 10
    time_limits:
      - seconds: 150
        graphs: [c-fat200-*, hamming6-*, hamming8-*, johnson8-*, johnson16-2-4, keller4, MANN_a9, san200_*, san400_0.9_1]
      - {seconds: 150, labels: [ipm], graphs: [c-fat500-1, hamming10-2, MANN_a45]}
      - {seconds: 400, labels: [ipm], graphs: [c-fat200-5, MANN_a27]}
      - seconds: 150
        labels: [bpm, bpm-warm]
        graphs: [brock200_*, c-fat500-*, johnson32-2-4, p_hat300-1, p_hat300-2, san400_0.5_1, san400_0.7_1, san400_0.7_2, sanr200_0.7]
      - {seconds: 300, labels: [bpm, bpm-warm], graphs: [brock200_1]}
      - {seconds: 120, labels: [accelerated], graphs: ["*"]}
      - {seconds: 400, labels: [accelerated], graphs: [brock400_1, hamming10-4, keller5, p_hat1000-*, p_hat1500-*, san1000, sanr200_0.9]}
      - {seconds: 10, labels: [accelerated], graphs: [keller6, p_hat1500-2]}
  threads: {time_limit: 150}
