"""Fold a Parquet or CSV file into saved statistics: daily_job.py STATE FILE [COLUMN ...]"""

import csv
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

import pkafast as pk


def csv_batches(path, columns):
    with path.open("rb") as file:
        encoding = "utf-16" if file.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    with path.open(encoding=encoding, errors="replace") as file:
        header = file.readline()
    delimiter = max(",;\t", key=header.count)
    names = [name.strip() for name in next(csv.reader([header], delimiter=delimiter))]
    if not names or set(columns) - set(names):
        raise ValueError(
            f"the first line of {path} must name the columns {columns}, but has {names}"
        )
    # Types would be guessed from the first block, where a column of floats may look like integers.
    types = dict.fromkeys(names, pa.float64())
    return pyarrow.csv.open_csv(
        path,
        pyarrow.csv.ReadOptions(column_names=names, skip_rows=1, encoding=encoding),
        pyarrow.csv.ParseOptions(delimiter=delimiter),
        pyarrow.csv.ConvertOptions(column_types=types, include_columns=columns),
    )


def batches(path, columns):
    if path.suffix.lower() == ".parquet":
        return pyarrow.parquet.ParquetFile(path).iter_batches(columns=columns or None)
    return csv_batches(path, columns)


def main(state, path, *columns):
    moments = pk.load(state) if Path(state).exists() else pk.Moments(axis=0, nan_policy="omit")
    for batch in batches(Path(path), list(columns)):
        moments.update(batch)
    # Saving comes last and is atomic, so a job that fails can simply be run again.
    moments.save(state)
    print(f"count {moments.count}, mean {moments.mean()}, variance {moments.var()}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (OSError, ValueError, TypeError, KeyError) as error:
        sys.exit(f"daily_job: {error}")
