"""The Dask graph of a job, a run, and where its tasks go: threads, or a cluster."""
