"""From a path to a `Result`: the experiment file, the pipeline file and the repeats."""
