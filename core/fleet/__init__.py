"""Work over many files, on every local core or on a Dask cluster."""
