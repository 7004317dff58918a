"""The config that a Snakemake command was given.

Snakemake's own `config` merges all layers deeply and reads them as YAML 1.1, so each is read again here.
"""

from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from alm.config.load import merged_config
from alm.config.root import Config
from alm.config.yaml_file import read_override, read_yaml


def config_of(workflow: Any) -> Config:
    given = workflow.config_settings
    # A study's own Snakefile may name files, or set keys, before it includes the workflow.
    declared = [Path(file) for file in workflow.configfiles[len(given.configfiles) :]]
    as_read: dict[str, Any] = {}
    for layer in [*map(load_configfile, declared), given.overwrite_config]:
        update_config(as_read, layer)
    assigned = {key: value for key, value in workflow.config.items() if repr(as_read.get(key)) != repr(value)}
    files = [read_yaml(file) for file in (*declared, *given.configfiles)]
    return merged_config([*files, *map(read_override, given.config_args or ()), assigned])
