# Fit the models to history.

step = pipeline.step("calibrate")


rule calibrate:
    """One equity model's parameters, given or fitted."""
    input:
        history=step.reads("series"),
    output:
        directory(results / "work/calibrate/{name}"),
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


step = pipeline.step("esg_fit")


rule esg_fit:
    """The six-factor generator's parameters."""
    input:
        history=step.reads("series"),
    output:
        directory(results / "work/esg_fit/{name}"),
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


step = pipeline.step("esg_checks")


rule esg_checks:
    """Tests of that fit, and its backtest."""
    input:
        fit=step.reads("esg_fit"),
    output:
        directory(results / "work/esg_checks/{name}"),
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
