"""From records to tables, figures and a page."""

LOGS = f"logs/reports/{NAME}"
TABLES = [f"{FOLDER}/tables/{name}" for name in [*experiment.names_of("tables"), "claims"]]
FIGURES = [f"{FOLDER}/figures/{name}" for name in experiment.names_of("figures")]


rule collect:
    """Gather every record of the experiment in one file."""
    localrule: True
    input:
        records=list(experiment.outputs),
        outdated=lambda wildcards: rerun_if(results_are_outdated()),
    output:
        RESULTS,
    log:
        f"{LOGS}/collect.log",
    params:
        config=lambda wildcards: json.dumps(SHOWN_CONFIG),
        code=lambda wildcards: results_version(),
        sources=lambda wildcards: content_hash(experiment.own_files),  # the page shows their comments too
    conda:
        ENVIRONMENT
    shell:
        command("collect --output {output} --code {params.code} <<< {params.config:q} > {log} 2>&1")


rule tables:
    """Write every run as runs.csv, and each table and the claims as CSV, Markdown and LaTeX."""
    localrule: True
    input:
        results=rules.collect.output,
    output:
        runs=report(f"{FOLDER}/tables/runs.csv", category="Tables"),
        csv=[report(f"{table}.csv", category="Tables") for table in TABLES],
        text=[f"{table}.{suffix}" for table in TABLES for suffix in ("md", "tex")],
    log:
        f"{LOGS}/tables.log",
    params:
        folder=lambda wildcards, output: os.path.dirname(output.runs),
        code=lambda wildcards: report_hash(),
    conda:
        ENVIRONMENT
    shell:
        command("tables {input.results} --output {params.folder} > {log} 2>&1")


rule figures:
    """Draw each figure as PNG and PDF."""
    localrule: True
    input:
        results=rules.collect.output,
    output:
        png=[report(f"{figure}.png", category="Figures") for figure in FIGURES],
        pdf=[f"{figure}.pdf" for figure in FIGURES],
    log:
        f"{LOGS}/figures.log",
    params:
        folder=lambda wildcards: f"{FOLDER}/figures",
        code=lambda wildcards: report_hash(),
    conda:
        ENVIRONMENT
    shell:
        command("figures {input.results} --output {params.folder} > {log} 2>&1")


rule page:
    """Put everything on one self-contained page."""
    localrule: True
    input:
        results=rules.collect.output,
        tables=rules.tables.output,
        figures=rules.figures.output,
    output:
        report(f"{FOLDER}/report.html", category="Page"),
    log:
        f"{LOGS}/page.log",
    params:
        code=lambda wildcards: report_hash(),
    conda:
        ENVIRONMENT
    shell:
        command("page {input.results} --output {output} > {log} 2>&1")


rule check:
    """Fail if a result contradicts a published value, a certificate or another result."""
    localrule: True
    input:
        results=rules.collect.output,
    output:
        report(f"{FOLDER}/checks.csv", category="Tables"),
    log:
        f"{LOGS}/check.log",
    params:
        code=lambda wildcards: report_hash(),
    conda:
        ENVIRONMENT
    shell:
        command("check {input.results} --output {output} > {log} 2>&1")


rule reference:
    """Only when asked for: keep the raw runs, the tables and the figures where git tracks them."""
    localrule: True
    input:
        rules.page.output,
        rules.check.output,
        results=rules.collect.output,
    output:
        readme=f"results/reference/{NAME}/README.md",
        runs=f"results/reference/{NAME}/runs.csv.gz",
    log:
        f"{LOGS}/reference.log",
    params:
        code=lambda wildcards: report_hash(),
    conda:
        ENVIRONMENT
    shell:
        command("reference {input.results} --output {output.readme} > {log} 2>&1")


rule study_archive:
    """Only when asked for: pack the config, the methods, the runs, the tables and the versions."""
    localrule: True
    input:
        rules.page.output,
        rules.check.output,
        results=rules.collect.output,
    output:
        f"{FOLDER}/{NAME}.zip",
    log:
        f"{LOGS}/archive.log",
    conda:
        ENVIRONMENT
    shell:
        command("archive {input.results} --output {output} > {log} 2>&1")
