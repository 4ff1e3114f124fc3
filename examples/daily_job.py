"""Fold a Parquet or CSV file into saved statistics: daily_job.py STATE FILE [COLUMN ...]"""

import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

import pkafast as pk


def batches(path, columns):
    if path.suffix.lower() == ".parquet":
        return pyarrow.parquet.ParquetFile(path).iter_batches(columns=columns or None)
    # Types are guessed from the first block, where a column of floats may look like integers.
    types = dict.fromkeys(columns or pyarrow.csv.open_csv(path).schema.names, pa.float64())
    options = pyarrow.csv.ConvertOptions(column_types=types, include_columns=columns)
    return pyarrow.csv.open_csv(path, convert_options=options)


def main(state, path, *columns):
    moments = pk.load(state) if Path(state).exists() else pk.Moments(axis=0, nan_policy="omit")
    for batch in batches(Path(path), list(columns)):
        moments.update(batch)
    # Saving comes last and is atomic, so a job that fails can simply be run again.
    moments.save(state)
    print(f"count {moments.count}, mean {moments.mean()}, variance {moments.var()}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (OSError, ValueError, TypeError, KeyError) as error:
        sys.exit(f"daily_job: {error}")
