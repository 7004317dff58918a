# Sweep points. Light ones run in batches; a heavy one runs under the same rules as the unswept case.

step = pipeline.step("sweep")


rule sweep:
    """A batch of light sweep points, each with all the steps that it does not share."""
    input:
        shared=step.reads(),
        own=step.users_files,
    output:
        directory(results / "work/sweep/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN


step = pipeline.step("balance_sheet_point")


rule balance_sheet_point:
    """The advice at one point that is in no batch, and how the unswept advice fares there."""
    input:
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
        fit=step.reads("balance_sheet_fit"),
        held=step.reads("balance_sheet_trials"),
    output:
        results / "balance_sheet/{name}.parquet",
        directory(results / "work/balance_sheet_point/{name}"),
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


step = pipeline.step("balance_sheet_tornado")


rule balance_sheet_tornado:
    """One main assumption, moved down and up."""
    input:
        series=step.reads("series"),
        market=step.reads("market_scenarios"),
        members=step.reads("balance_sheet_members"),
        world=step.reads("balance_sheet_world"),
        fit=step.reads("balance_sheet_fit"),
        held=step.reads("balance_sheet_trials"),
        own=step.users_files,
    output:
        directory(results / "work/balance_sheet_tornado/{name}"),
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


step = pipeline.step("transfer")


rule transfer:
    """The rules fitted at one sweep point, in the worlds of the others."""
    input:
        liability=step.reads("liability"),
        rules=step.reads("regress"),
        tuned=step.reads("tune"),
        paths=step.reads("paths"),
        points=step.reads("sweep"),
    output:
        directory(results / "work/transfer/{name}"),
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
