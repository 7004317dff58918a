# The continuous-time solvency study. It reads nothing but its settings.

step = pipeline.step("solvency")


rule solvency:
    """The cheapest strategy, and checks of its equations."""
    output:
        directory(results / "work/solvency/{name}"),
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


step = pipeline.step("solvency_simulation")


rule solvency_simulation:
    """That strategy and its neighbours, simulated."""
    output:
        directory(results / "work/solvency_simulation/{name}"),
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
