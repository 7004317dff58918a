# The market with yield curves.

step = pipeline.step("market_scenarios")


rule market_scenarios:
    """Today's curves, the fitted model and its scenarios; or the user's own, checked."""
    input:
        curves_or_scenarios=step.users_files,
        series=step.reads("series"),
    output:
        results / "scenarios/{name}.parquet",
        directory(results / "work/market_scenarios/{name}"),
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


step = pipeline.step("market_checks")


rule market_checks:
    """The scenarios' fans and returns, the martingale test and the backtest."""
    input:
        scenarios=step.reads("market_scenarios"),
    output:
        directory(results / "work/market_checks/{name}"),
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
