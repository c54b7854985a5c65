"""The engine: a job as integrals, blocks of sites as Dask tasks, and their results in a Zarr store."""
