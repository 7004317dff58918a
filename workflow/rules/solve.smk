# The dynamic programme.

step = pipeline.step("solve")


rule solve:
    """The optimal policy for one model and penalty, over MPI."""
    input:
        liability=step.reads("liability"),
        model=step.reads("calibrate"),
    output:
        results / "policies/{name}.npz",
        directory(results / "work/solve/{name}"),
    log:
        step.log,
    wildcard_constraints:
        name=step.names,
    # Solves go first: on a laptop a long one needs every core, and would otherwise wait for one job at a time.
    priority: 2
    threads: step.ranks
    resources:
        mpi=step.mpi,
        launcher="",
        tasks=step.ranks,
        cpus_per_task=1,
        mem_mb_per_cpu=step.memory_mb_per_rank,
        runtime=step.minutes,
    params:
        job=step.job_file,
    shell:
        RUN + " --ranks {resources.tasks} --launcher={resources.launcher:q}"
