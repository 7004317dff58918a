# Publish. A file marked `update` stays as it was when its job fails.

step = pipeline.step("tables")


rule tables:
    """Every job's rows, joined into tables/*.csv, and the manifest."""
    input:
        studies=step.reads(),
    output:
        update(results / "manifest.json"),
        directory(results / "work/tables/all"),
    log:
        results / "logs/tables/all.log",
    localrule: True
    params:
        job=step.job_file,
    shell:
        RUN


step = pipeline.step("report")


rule report:
    """The brief, the page, the workbook and figures/."""
    input:
        tables=step.reads("tables"),
    output:
        report(update(results / "brief.html"), category="Report"),
        report(update(results / "report.html"), category="Report"),
        report(update(results / "report.xlsx"), category="Report"),
        directory(results / "work/report/all"),
    log:
        results / "logs/report.log",
    threads: step.spare_cores
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN


rule part:
    """One table, figure, strategy or batched point's file, as a target. Its job writes it with the others."""
    input:
        pipeline.maker_of_part,
    output:
        update(results / "{part}"),
    wildcard_constraints:
        part=pipeline.parts,
    localrule: True
    shell:
        "test -f {output:q} || (echo 'Error: this config gives no' {output:q} >&2; false)"
