# The limits of results/reference/rounding, about 1.8 hours of one core. Give this file after the experiment's.
# Its lists of instances replace the experiment's: larger graphs get fewer seeds. A time limit holds for the root SDP,
# and what that leaves, or at least a fifth, for each method.
certify: true
comparisons:
  one-trial:
    time_limit: 90
    instances: &tied
      - {family: line-matchings, n: 100, seeds: 12}
      - {family: line-matchings, n: 300, seeds: 8}
      - {family: line-matchings, n: [600, 1000], seeds: 3}
      - {family: line-bipartite, n: 100, seeds: 12}
      - {family: line-bipartite, n: [300, 1000], seeds: 2}
      - {family: unit-interval, n: 100, seeds: 12}
      - {family: unit-interval, n: [300, 1000], seeds: 3}
      - {family: unipolar, n: 100, seeds: 12}
      - {family: unipolar, n: 300, seeds: 2}
      - {family: unipolar, n: 1000, seeds: 1}
  equal-time: {time_limit: 90, instances: *tied}
  perfect:
    time_limit: 45
    instances:
      - {family: chordal-growing, n: 70, k: &k [3, 30, 300], seeds: &seeds 10}
      - {family: chordal-connecting, n: 70, mean: &mean [0.3, 1, 3], seeds: *seeds}
      - {family: chordal-pruned, n: 70, f: &f [0.2, 0.02], seeds: *seeds}
      - {family: co-chordal-growing, n: 70, k: *k, seeds: *seeds}
      - {family: co-chordal-connecting, n: 70, mean: *mean, seeds: *seeds}
      - {family: co-chordal-pruned, n: 70, f: *f, seeds: *seeds}
      - {family: generalized-split, n: 70, p: &p [0.1, 0.5, 0.9], seeds: *seeds}
      - {family: chordal-growing, n: 70, seeds: *seeds, weights: integer}
      - {family: co-chordal-growing, n: 70, seeds: *seeds, weights: integer}
      - {family: generalized-split, n: 70, seeds: *seeds, weights: integer}
      - {family: chordal-growing, n: 1000, k: *k}
      - {family: chordal-connecting, n: 1000, mean: *mean}
      - {family: chordal-pruned, n: 1000, f: *f}
      - {family: co-chordal-growing, n: 1000, k: *k}
      - {family: co-chordal-connecting, n: 1000, mean: *mean}
      - {family: co-chordal-pruned, n: 1000, f: 0.2}
      - {family: generalized-split, n: 300, p: *p, seeds: 2}  # seed 0 is complemented, and seed 1 is not
      - {family: generalized-split, n: 1000, p: 0.5, seeds: 2}
      - {family: chordal-growing, n: 1000, weights: integer}
  dimacs: {time_limit: 600}
  dimacs-equal-time: {time_limit: 600, max_vertices: 400}  # the same limit, so that the SDPs are shared
  gset:
    time_limit: 120
    instances:
      - benchmark: [G1, G11, G12, G13, G14, G15, G16, G43]
