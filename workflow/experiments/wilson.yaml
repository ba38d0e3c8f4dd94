# Tables 4.1 to 4.3 and Figures 4.1 to 4.3 of Wilson's thesis (2009). It needs downloads.
#   snakemake --cores all --configfile workflow/experiments/wilson.yaml
# For a smaller run, add for example: --config time_limit=10 max_vertices=200
name: wilson
title: Boundary point against interior point (Wilson)
time_limit: 7200  # seconds; the thesis allows 7200, 14400 or 28800, by table and family
max_vertices: null
memory_limit: 6  # gigabytes, as in the thesis

comparisons:
  theta:
    title: Computing theta
    note: >-
      Sloane's graphs are reduced by their simplicial vertices first, as in the thesis. A solver stops ahead of its time limit,
      or does not start, if its next iteration would overrun it. The θ of 1et.512 is checked against CSDP's 104.42403, since
      the value 104.4204 that is quoted after Sloane is too low.
    instances:
      - reduce: true
        benchmark: [
          1dc.64, 1dc.128, 1dc.256, 1dc.512, 1dc.1024, 1dc.2048, 1et.64, 1et.128, 1et.256, 1et.512,
          1et.1024, 1et.2048, 1tc.128, 1tc.256, 1tc.512, 1tc.1024, 1tc.2048, 1zc.128, 1zc.256, 1zc.512,
          1zc.1024, 1zc.2048, 1zc.4096, 2dc.128, 2dc.256, 2dc.512, 2dc.1024, 2dc.2048,
        ]
      - benchmark: [
          brock200_1, brock200_2, brock200_3, brock200_4, brock400_1, brock400_2, brock400_3, brock400_4,
          brock800_1, brock800_2, brock800_3, brock800_4, c-fat200-1, c-fat200-2, c-fat200-5, c-fat500-1,
          c-fat500-2, c-fat500-5, c-fat500-10, hamming6-2, hamming6-4, hamming8-2, hamming8-4, hamming10-2,
          hamming10-4, johnson8-2-4, johnson8-4-4, johnson16-2-4, johnson32-2-4, keller4, keller5, keller6,
          MANN_a9, MANN_a27, MANN_a45, MANN_a81, p_hat300-1, p_hat300-2, p_hat300-3, p_hat500-1, p_hat500-2,
          p_hat500-3, p_hat700-1, p_hat700-2, p_hat700-3, p_hat1000-1, p_hat1000-2, p_hat1000-3,
          p_hat1500-1, p_hat1500-2, p_hat1500-3, san200_0.7_1, san200_0.7_2, san200_0.9_1, san200_0.9_2,
          san200_0.9_3, san400_0.5_1, san400_0.7_1, san400_0.7_2, san400_0.7_3, san400_0.9_1, san1000,
          sanr200_0.7, sanr200_0.9, sanr400_0.5, sanr400_0.7, frb*,
        ]
    solvers:  # without shortcuts, so that the two algorithms are what is compared
      - {solver: ipm, shortcuts: false}
      - {solver: bpm-plain, shortcuts: false}  # as the thesis states it
      - {solver: bpm, shortcuts: false, label: accelerated (ours)}
    tables: [wilson-4.1, wilson-rule]
    figures: [wilson-4.1, wilson-4.2, wilson-4.3, time-profile]

  search:
    title: Branch and bound
    note: A search stops ahead of its time limit, or does not start, if its solver's next iteration would overrun it.
    instances:  # with the starting bounds of Table 4.2; hamming6-2 is only in Table 4.3
      - benchmark: [
          brock200_2, brock200_3, brock200_4, c-fat200-1, c-fat200-2, c-fat200-5, hamming6-2, hamming6-4,
          hamming8-2, hamming8-4, johnson8-2-4, johnson8-4-4, johnson16-2-4, johnson32-2-4, keller4, MANN_a9,
          p_hat300-1, p_hat300-2, san200_0.7_1, san200_0.7_2, san200_0.9_1, san200_0.9_2, san200_0.9_3,
          san400_0.5_1, san400_0.7_1, san400_0.7_2, sanr200_0.7,
        ]
      - {start_bound: 9, benchmark: [p_hat500-1]}
      - {start_bound: 12, benchmark: [c-fat500-1]}
      - {start_bound: 13, benchmark: [san1000, sanr400_0.5]}
      - {start_bound: 14, benchmark: [p_hat700-1]}
      - {start_bound: 16, benchmark: [p_hat1000-1]}
      - {start_bound: 20, benchmark: [san400_0.7_3]}
      - {start_bound: 21, benchmark: [brock200_1, p_hat1500-1]}
      - {start_bound: 24, benchmark: [c-fat500-2]}
      - {start_bound: 25, benchmark: [sanr400_0.7]}
      - {start_bound: 29, benchmark: [brock400_1, frb30-15-1, frb30-15-2, frb30-15-3, frb30-15-4, frb30-15-5]}
      - {start_bound: 30, benchmark: [keller5]}
      - {start_bound: 31, benchmark: [brock400_2, brock400_3]}
      - {start_bound: 33, benchmark: [brock400_4]}
      - {start_bound: 36, benchmark: [p_hat300-3, p_hat500-2]}
      - {start_bound: 40, benchmark: [brock800_1, brock800_2, brock800_3, brock800_4]}
      - {start_bound: 42, benchmark: [sanr200_0.9]}
      - {start_bound: 48, benchmark: [p_hat700-2]}
      - {start_bound: 50, benchmark: [hamming10-4]}
      - {start_bound: 54, benchmark: [p_hat1000-2]}
      - {start_bound: 56, benchmark: [p_hat500-3]}
      - {start_bound: 62, benchmark: [c-fat500-5, keller6]}
      - {start_bound: 71, benchmark: [p_hat700-3]}
      - {start_bound: 76, benchmark: [p_hat1500-2]}
      - {start_bound: 83, benchmark: [p_hat1000-3]}
      - {start_bound: 99, benchmark: [san400_0.9_1]}
      - {start_bound: 114, benchmark: [p_hat1500-3]}
      - {start_bound: 124, benchmark: [c-fat500-10]}
      - {start_bound: 126, benchmark: [MANN_a27]}
      - {start_bound: 355, benchmark: [MANN_a45]}
      - {start_bound: 511, benchmark: [hamming10-2]}
    methods:
      - {method: wilson, label: ipm, options: {solver: ipm}}
      - {method: wilson, label: bpm, options: {solver: bpm}}
      - {method: wilson, label: bpm-warm, options: {solver: bpm-warm}}
      - {method: wilson, label: accelerated (ours), options: {solver: accelerated}}
    tables: [wilson-4.2, wilson-4.3]
    figures: [time-profile, node-profile]

  threads:
    title: One thread against two
    note: Both methods finish on these graphs, which have 350 vertices or more. Below that our solvers use one thread.
    instances:
      - {reduce: true, benchmark: [1zc.512]}
      - benchmark: [MANN_a27, san400_0.9_1]
      - {family: gnp, n: [360, 400, 440, 480], p: 0.06}
    solvers:
      - {solver: ipm, shortcuts: false}
      - {solver: ipm, shortcuts: false, threads: 2, label: "ipm, 2 threads"}
      - {solver: bpm-plain, shortcuts: false}
      - {solver: bpm-plain, shortcuts: false, threads: 2, label: "bpm-plain, 2 threads"}
    tables: [speed-ups]
