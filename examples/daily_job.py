"""Fold a Parquet file into saved statistics: daily_job.py STATE FILE [COLUMN ...]"""

import sys
from pathlib import Path

import pyarrow.parquet

import pkafast as pk


def main(state, path, *columns):
    file = pyarrow.parquet.ParquetFile(path)
    # PyArrow would leave a mistyped column out without a word.
    if unknown := [name for name in columns if name not in file.schema_arrow.names]:
        raise ValueError(f"{path} has no column {unknown}, only {file.schema_arrow.names}")
    moments = pk.load(state) if Path(state).exists() else pk.Moments(axis=0, nan_policy="omit")
    moments.update(file.iter_batches(columns=list(columns) or None))
    # Saving comes last and is atomic, so a job that fails can simply be run again.
    moments.save(state)
    print(f"count {moments.count}, mean {moments.mean()}, variance {moments.var()}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (OSError, ValueError, TypeError) as error:
        sys.exit(f"daily_job: {error}")
