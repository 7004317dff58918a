# Draw the scenario files.

step = pipeline.step("paths")


rule paths:
    """One equity model's paths, to fit rules on or to judge them."""
    input:
        model=step.reads("calibrate"),
    output:
        results / "scenarios/{name}.parquet",
        directory(results / "work/paths/{name}"),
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


step = pipeline.step("esg_scenarios")


rule esg_scenarios:
    """The six-factor scenarios, or the user's own once checked."""
    input:
        fit=step.reads("esg_fit"),
        own=step.users_files,
    output:
        results / "scenarios/{name}.parquet",
        directory(results / "work/esg_scenarios/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    localrule: step.is_light
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN


step = pipeline.step("esg_outlook")


rule esg_outlook:
    """Those scenarios' quantiles through time."""
    input:
        scenarios=step.reads("esg_scenarios"),
    output:
        directory(results / "work/esg_outlook/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    localrule: step.is_light
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN
