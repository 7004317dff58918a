# From the decommissioning optimum to short rules, and how these fare.

step = pipeline.step("regress")


rule regress:
    """Short rules, regressed on the optimal policy."""
    input:
        liability=step.reads("liability"),
        policy=step.reads("solve"),
        paths=step.reads("paths"),
    output:
        directory(results / "work/regress/{name}"),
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


step = pipeline.step("evaluate")


rule evaluate:
    """The optimum, the constant mix and the regressed rules, on the judging paths."""
    input:
        liability=step.reads("liability"),
        policy=step.reads("solve"),
        rules=step.reads("regress"),
        paths=step.reads("paths"),
    output:
        directory(results / "work/evaluate/{name}"),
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


step = pipeline.step("tune")


rule tune:
    """The rules that a committee could adopt, tuned on the fitting paths."""
    input:
        liability=step.reads("liability"),
        model=step.reads("calibrate"),
        rules=step.reads("regress"),
        paths=step.reads("paths"),
    output:
        directory(results / "work/tune/{name}"),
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


step = pipeline.step("league")


rule league:
    """The tuned rules beside the known strategies and the user's own, and the rule to put forward."""
    input:
        liability=step.reads("liability"),
        tuned=step.reads("tune"),
        policy=step.reads("solve"),
        rules=step.reads("regress"),
        paths=step.reads("paths"),
    output:
        results / "policies/{name}.rule.json",
        directory(results / "work/league/{name}"),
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


step = pipeline.step("regret")


rule regret:
    """Every model's rules under every model, under stress, and on resampled history."""
    input:
        liability=step.reads("liability"),
        policies=step.reads("solve"),
        rules=step.reads("regress"),
        tuned=step.reads("tune"),
        paths=step.reads("paths"),
        history=step.reads("series"),
    output:
        directory(results / "work/regret/{name}"),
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


step = pipeline.step("moving_rate")


rule moving_rate:
    """The rules where the discount rate and inflation move."""
    input:
        liability=step.reads("liability"),
        policies=step.reads("solve"),
        rules=step.reads("regress"),
        tuned=step.reads("tune"),
        scenarios=step.reads("esg_scenarios"),
    output:
        directory(results / "work/moving_rate/{name}"),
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
