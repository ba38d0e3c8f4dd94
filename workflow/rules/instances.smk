rule run_instances:
    """Read, download or generate one set of graphs."""
    input:
        files=graph_files,
        outdated=unless_current("run_instances", lambda wildcards: graphs_of(wildcards)[0].version, recipes),
    output:
        graphs="instances/graphs/{graphs}.h5",
        records="instances/graphs/{graphs}.json",
    log:
        "logs/instances/{graphs}.log",
    params:
        recipes=lambda wildcards: json.dumps(recipes(wildcards)),
        code=lambda wildcards: graphs_of(wildcards)[0].version,
    resources:
        **requests(),
    group:
        if_quick("instances")
    conda:
        ENVIRONMENT
    shell:
        command("instances --output {output} --code {params.code} <<< {params.recipes:q} > {log} 2>&1")


# Records name each other and the SDP cache by their paths, so nothing may move them.
if rules.run_instances.output.records != "instances/graphs/{graphs}.json":
    refuse("the jobs must share one folder; a storage provider or a module's prefix is not supported")


rule run_compile:
    """Only when asked for: compile the kernels where the jobs run, on a cluster's node or in conda."""
    log:
        f"logs/compile/{NAME}.log",
    params:
        parts=experiment.kernels,
    threads: THREADS
    resources:
        mem_mb=2000 * THREADS,
        runtime=lambda wildcards, attempt: 20 * attempt,
    conda:
        ENVIRONMENT
    shell:
        python() + " -m thetaset compile {params.parts} --threads {threads} > {log} 2>&1"
