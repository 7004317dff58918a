# The balance-sheet study.

step = pipeline.step("balance_sheet_members")


rule balance_sheet_members:
    """The members' expected pensions and how they move with mortality, as totals."""
    input:
        members_and_mortality=step.users_files,
        market=step.reads("market_scenarios"),
    output:
        directory(results / "work/balance_sheet_members/{name}"),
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


step = pipeline.step("balance_sheet_world")


rule balance_sheet_world:
    """The payments, the liability and the return on `matching`, on every path."""
    input:
        cash_flows=step.users_files,
        market=step.reads("market_scenarios"),
        members=step.reads("balance_sheet_members"),
    output:
        directory(results / "work/balance_sheet_world/{name}"),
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


step = pipeline.step("balance_sheet_outlook")


rule balance_sheet_outlook:
    """Each strategy's position, stresses, first-year risk and projection; and each frontier point's."""
    input:
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
        strategies=step.reads("balance_sheet_trials"),
        frontier=step.reads("balance_sheet_frontier"),
    output:
        directory(results / "work/balance_sheet_outlook/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    localrule: step.is_light
    threads: step.cores_if_alone
    resources:
        mem_mb=step.memory_mb,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN
