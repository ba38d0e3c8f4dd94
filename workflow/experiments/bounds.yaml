# Every relaxation at equal time, on the graphs of Gaar, Siebenhofer and Wiegele's Table 6 with up to 200 vertices.
# It needs downloads.
#   snakemake --cores all --configfile workflow/experiments/bounds.yaml
# For a smaller run, add for example: --config time_limit=5 max_vertices=50
name: bounds
title: How much of the gap between θ and α each relaxation closes
time_limit: 600  # seconds
max_vertices: null

comparisons:
  relaxations:
    title: Every relaxation at equal time
    instances: &graphs
      - {family: gnp, n: 100, p: 0.15, stands_for: ER_100_15}
      - {family: gnp, n: 100, p: 0.25, stands_for: ER_100_25}
      - {family: gnp, n: 100, p: 0.5, stands_for: ER_100_50}
      - {family: gnp, n: 125, p: 0.15, stands_for: ER_125_15}
      - {family: gnp, n: 125, p: 0.25, stands_for: ER_125_25}
      - {family: gnp, n: 125, p: 0.5, stands_for: ER_125_50}
      - {family: gnp, n: 150, p: 0.15, stands_for: ER_150_15}
      - {family: gnp, n: 150, p: 0.25, stands_for: ER_150_25}
      - {family: gnp, n: 150, p: 0.5, stands_for: ER_150_50}
      - {family: gnp, n: 175, p: 0.15, stands_for: ER_175_15}
      - {family: gnp, n: 175, p: 0.25, stands_for: ER_175_25}
      - {family: gnp, n: 175, p: 0.5, stands_for: ER_175_50}
      - {family: gnp, n: 200, p: 0.15, stands_for: ER_200_15}
      - {family: gnp, n: 200, p: 0.25, stands_for: ER_200_25}
      - {family: gnp, n: 200, p: 0.5, stands_for: ER_200_50}
      - {family: near-regular, n: 100, degree: 4, stands_for: reg_n100_r4}
      - {family: near-regular, n: 100, degree: 6, stands_for: reg_n100_r6}
      - {family: near-regular, n: 100, degree: 8, stands_for: reg_n100_r8}
      - {family: near-regular, n: 100, degree: 10, stands_for: reg_n100_r10}
      - {family: near-regular, n: 200, degree: 4, stands_for: reg_n200_r4}
      - {family: near-regular, n: 200, degree: 6, stands_for: reg_n200_r6}
      - {family: near-regular, n: 200, degree: 8, stands_for: reg_n200_r8}
      - {family: near-regular, n: 200, degree: 10, stands_for: reg_n200_r10}
      - {family: gnp, n: 100, p: 0.04, stands_for: rand_n100_p004}
      - {family: gnp, n: 100, p: 0.06, stands_for: rand_n100_p006}
      - {family: gnp, n: 100, p: 0.08, stands_for: rand_n100_p008}
      - {family: gnp, n: 100, p: 0.1, stands_for: rand_n100_p010}
      - {family: gnp, n: 200, p: 0.03, stands_for: rand_n200_p003}
      - {family: gnp, n: 200, p: 0.04, stands_for: rand_n200_p004}
      - {family: gnp, n: 200, p: 0.05, stands_for: rand_n200_p005}
      - benchmark: [
          torus5, torus7, torus9, torus11, torus13, spin5, paley61, MANN_a9, hamming6-4, sanr200_0.9, brock200_1,
          keller4, sanr200_0.7, brock200_4, brock200_3, brock200_2, c-fat200-5,
        ]
    bounds: [lp, theta, schrijver, lovasz-schrijver, subgraphs, lasserre]
    tables: [bounds, pairs]

  optima:
    title: The α that the bounds are measured against
    instances: *graphs
    methods: [auto]
    tables: [values]
