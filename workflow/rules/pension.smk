# The pension reserve study.

step = pipeline.step("pension_scheme")


rule pension_scheme:
    """The scheme's cash flows and liability, on yearly scenarios."""
    input:
        cash_flows=step.users_files,
        scenarios=step.reads("esg_scenarios", "market_scenarios"),
    output:
        directory(results / "work/pension_scheme/{name}"),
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


step = pipeline.step("pension_search")


rule pension_search:
    """Every mix on the mesh, at each horizon and under each stress."""
    input:
        scheme=step.reads("pension_scheme"),
    output:
        directory(results / "work/pension_search/{name}"),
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


step = pipeline.step("pension_ranking")


rule pension_ranking:
    """The ranking, and the recommended mix path by path."""
    input:
        scheme=step.reads("pension_scheme"),
        search=step.reads("pension_search"),
    output:
        results / "pension/{name}.csv",
        directory(results / "work/pension_ranking/{name}"),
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


step = pipeline.step("pension_ldi")


rule pension_ldi:
    """The liability-driven frontiers and the critical returns."""
    input:
        scheme=step.reads("pension_scheme"),
        ranking=step.reads("pension_ranking"),
    output:
        directory(results / "work/pension_ldi/{name}"),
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
