# Rounding one SDP solution to a stable set. It needs the `sage` extra, and downloads.
#   snakemake --cores all --configfile workflow/experiments/rounding.yaml
# For a smaller run, add for example: --config time_limit=10 max_vertices=200
name: rounding
title: Rounding the theta function
time_limit: 3600  # seconds for each SDP and each run
max_vertices: null
max_seeds: null
theta:
  tolerance: 1.0e-7  # at 1e-5, the solver's error would decide between vertices that tie

comparisons:
  one-trial:
    title: Perfect graphs with many tied optima, one trial of each method
    instances: &tied
      - {family: line-matchings, n: &tied-sizes [100, 300, 600, 1000], seeds: &seeds 20}
      - {family: line-bipartite, n: *tied-sizes, seeds: *seeds}
      - {family: unit-interval, n: *tied-sizes, seeds: *seeds}
      - {family: unipolar, n: *tied-sizes, seeds: *seeds}
    methods: &one-trial
      - vfa-lookahead
      - {method: vfa-lookahead, label: no look-ahead, options: {lookahead: false}}
      - {method: vfa-greedy, label: vfa-greedy, options: {restarts: 0}}
      - {method: benson-ye, label: benson-ye, options: {trials: 1}}
      - theta-greedy
    tables:
      - &optimal {name: optimal, title: Percent solved to optimality, rows: [group, n], measure: solved}
      - &gap {name: gap, title: Mean gap in percent, rows: [group, n], measure: gap_percent}
      - &undone
        name: undone
        title: Choices that the look-ahead undid
        rows: group
        columns: n
        measure: details.undone
        aggregate: sum
        where: {method: vfa-lookahead}
      - families
    figures: [quality-profile]

  equal-time:
    title: The same graphs, one second for each method
    note: After the SDP, each method is run again and again until the second is used or its set meets θ.
    instances: *tied
    methods: &equal-time
      - {method: vfa-lookahead, label: vfa-lookahead, options: {repeat_seconds: &seconds 1}}
      - {method: vfa-lookahead, label: no look-ahead, options: {lookahead: false, repeat_seconds: *seconds}}
      - {method: vfa-greedy, label: vfa-greedy, options: {repeat_seconds: *seconds}}
      - {method: benson-ye, label: benson-ye, options: {repeat_seconds: *seconds}}
      - {method: theta-greedy, label: theta-greedy, options: {repeat_seconds: *seconds}}
    tables: [*optimal, *gap, families]
    figures: [quality-profile, time-profile]

  perfect:
    title: Random perfect graphs from sparse to dense, one trial of each method
    instances:  # each list of parameters goes from sparse to dense, and the other way for a complement
      - {family: chordal-growing, n: &sizes [70, 300, 1000], k: &k [3, 30, 300], seeds: *seeds}
      - {family: chordal-connecting, n: *sizes, mean: &mean [0.3, 1, 3], seeds: *seeds}
      - {family: chordal-pruned, n: *sizes, f: &f [0.2, 0.02], seeds: *seeds}
      - {family: co-chordal-growing, n: *sizes, k: *k, seeds: *seeds}
      - {family: co-chordal-connecting, n: *sizes, mean: *mean, seeds: *seeds}
      - {family: co-chordal-pruned, n: *sizes, f: *f, seeds: *seeds}
      - {family: generalized-split, n: *sizes, p: [0.1, 0.5, 0.9], seeds: *seeds}
      - {family: chordal-growing, n: *sizes, seeds: *seeds, weights: integer}
      - {family: co-chordal-growing, n: *sizes, seeds: *seeds, weights: integer}
      - {family: generalized-split, n: *sizes, seeds: *seeds, weights: integer}
    methods: *one-trial
    tables:
      - *optimal
      - {name: edges, title: Mean number of edges, rows: group, columns: n, measure: m}
      - *undone
      - families
    figures: [quality-profile]

  dimacs:
    title: DIMACS clique graphs, complemented, one trial of each method
    note: >-
      The vfa methods use their seed only to break ties, which takes a symmetric graph.
      Where θ > α, vfa-lookahead mostly ends up as one run of vfa-greedy.
    instances:  # the 58 graphs for which a weight has been published
      - benchmark: [
          brock*, c-fat*, hamming6-*, hamming8-*, hamming10-4, johnson*, keller4, keller5, MANN_a9, MANN_a27,
          MANN_a45, p_hat300-3, p_hat500-*, p_hat700-*, p_hat1000-1, p_hat1000-2, p_hat1500-1, san*,
        ]
    methods:
      - {method: vfa-lookahead, seeds: &runs 10}
      - {method: vfa-lookahead, label: no look-ahead, options: {lookahead: false}, seeds: *runs}
      - {method: vfa-greedy, label: vfa-greedy, options: {restarts: 0}, seeds: *runs}
      - {method: benson-ye, label: benson-ye, options: {trials: 1}, seeds: *runs}
      - theta-greedy
    tables: [greedy-rounding, times]
    figures: [quality-profile]

  dimacs-equal-time:
    title: DIMACS clique graphs, one second for each method
    instances:
      - benchmark: [brock*, C*, c-fat*, DSJC*_5, gen*, hamming*, johnson*, keller*, MANN*, p_hat*, san*]
    methods: *equal-time
    tables: [values]
    figures: [quality-profile]

  gset:
    title: GSet, with each method's default number of trials
    instances:
      - benchmark: [G1, G11, G12, G13, G14, G15, G16, G22, G32, G33, G34, "G4[3-9]", "G5[0-5]"]
    methods:
      - vfa-lookahead
      - {method: vfa-lookahead, label: no look-ahead, options: {lookahead: false}}
      - vfa-greedy
      - benson-ye
      - theta-greedy
    tables: [values, times]
