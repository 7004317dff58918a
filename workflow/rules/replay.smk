# The replay of history.

step = pipeline.step("replay_episodes")


rule replay_episodes:
    """Today's fund and strategies through named episodes."""
    input:
        files=step.users_files,
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
        fit=step.reads("balance_sheet_fit"),
        strategies=step.reads("balance_sheet_trials"),
    output:
        directory(results / "work/replay_episodes/{name}"),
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


step = pipeline.step("replay_record")


rule replay_record:
    """The past curves, prices and returns of the walk-forward."""
    input:
        files=step.users_files,
    output:
        directory(results / "work/replay_record/{name}"),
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


step = pipeline.step("replay_start")


rule replay_start:
    """A past start that is in no batch: calibrate, fit, choose, and follow what came next."""
    input:
        market=step.reads("market_scenarios"),
        world=step.reads("balance_sheet_world"),
        record=step.reads("replay_record"),
    output:
        directory(results / "work/replay_start/{name}"),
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
