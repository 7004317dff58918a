# The balance sheet's strategies.

step = pipeline.step("balance_sheet_fit")


rule balance_sheet_fit:
    """The best fixed mix, the trigger table and the optimised strategy."""
    input:
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
    output:
        directory(results / "work/balance_sheet_fit/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    priority: 1
    localrule: step.is_light
    threads: step.cores_if_alone
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN


step = pipeline.step("balance_sheet_frontier")


rule balance_sheet_frontier:
    """The same three at each tail weight: mean against tail cost."""
    input:
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
        fit=step.reads("balance_sheet_fit"),
    output:
        directory(results / "work/balance_sheet_frontier/{name}"),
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


step = pipeline.step("balance_sheet_variants")


rule balance_sheet_variants:
    """The optimised strategy under restraints, and across the harder worlds."""
    input:
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
        fit=step.reads("balance_sheet_fit"),
    output:
        directory(results / "work/balance_sheet_variants/{name}"),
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


step = pipeline.step("balance_sheet_trials")


rule balance_sheet_trials:
    """The choice, each strategy's cost path by path, and the stored strategies."""
    input:
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
        fit=step.reads("balance_sheet_fit"),
        variants=step.reads("balance_sheet_variants"),
    output:
        results / "balance_sheet/{name}.parquet",
        directory(results / "work/balance_sheet_trials/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    priority: 1
    localrule: step.is_light
    threads: step.cores_if_alone
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN
