# Read the user's files.

step = pipeline.step("series")


rule series:
    """One market series, from a file or built in, by month."""
    input:
        series=step.users_files,
    output:
        directory(results / "work/series/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    priority: 1
    localrule: step.is_light
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN


step = pipeline.step("liability")


rule liability:
    """The decommissioning fund's payments and their value."""
    input:
        schedule=step.users_files,
    output:
        directory(results / "work/liability/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    priority: 1
    localrule: step.is_light
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN
